"""The op that takes heartbeat crosstalk out of a signal."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field

from somnorule.dsp import heartbeat
from somnorule.dsp.beats import Beats, Seconds, beats_by_shape
from somnorule.files.scratch import stored, stored_channel
from somnorule.ops.base import Context, SignalOp
from somnorule.ops.settings import Length, SignalRef, Whole
from somnorule.values.signal import Channel, Piece, Samples, Signal
from somnorule.values.time import MINUTE, SECOND

_FRAME_SECONDS = 900
"""The shapes of the beats are learnt anew in each frame, since they change with posture."""
_MARGIN_SECONDS = 3
_FOUND = WeakKeyDictionary[Channel, dict[object, object]]()

T = TypeVar("T")


class RemoveHeartbeat(SignalOp):
    """Subtract heartbeat crosstalk: the waveform that repeats with each beat of the ECG.

    Without an ECG, a lead that itself beats like a heart is timed from its own beats, with a note.
    """

    name = "remove_heartbeat"
    example = """
        inputs: {leg: {channels: [leg_left]}}
        steps:
          emg: {op: remove_heartbeat, of: leg, rhythm: any}
          amplitude: {op: envelope, of: emg, window: 0.1 s}
          bursts: {op: threshold, of: amplitude, above: 10 uV}
        metrics: {n: {op: count, of: bursts}}
        signals: {leg_left: {rest: 0 uV, noise: 1.5 uV, bursts: [0.48+0.08 40 uV at 12.5 Hz x140 every 0.8]}}
        expect: {n: 0}
    """
    copes_without = ("ecg",)
    ecg: SignalRef | None = Field(None, description="The ECG lead, which may be absent from the recording.")
    rhythm: Literal["regular", "any"] = Field(
        "regular",
        description="`regular` trusts any ECG, has one waveform for all beats, and times a lead by itself only if "
        "it beats regularly. `any` finds beats by their shape: it trusts the ECG, or else the lead, only where its "
        "beats look alike, and gives ectopic beats waveforms of their own.",
    )
    before: Length = Field(150_000, le=300_000, description="How long before the QRS complex to subtract.")
    after: Length = Field(250_000, le=600_000, description="How long after the QRS complex to subtract.")
    beats: Whole = Field(32, ge=8, le=1000, description="How many neighbouring beats share one waveform.")

    @property
    def works_by_piece(self) -> bool:
        return self.rhythm == "any"

    def run(self, context: Context) -> Signal:
        given = context.maybe(self.ecg)
        usable = given is not None and given.channels[0].rate >= heartbeat.MIN_RATE
        ecg = given.channels[0] if given and usable else None
        remove = self._of_any_rhythm if self.rhythm == "any" else self._of_regular_rhythm
        cleaned, self_timed = remove(context[self.of], ecg)
        cause = "there is no usable ECG lead" if ecg is None else "the ECG lead does not show all of these beats"
        for name in self_timed:
            context.note(
                f"{name} beats like a heart, and {cause}. The heartbeat crosstalk was "
                "subtracted with timing from the lead itself, which is less exact: check the trace."
            )
        return cleaned

    def _of_any_rhythm(self, signal: Signal, ecg: Channel | None) -> tuple[Signal, list[str]]:
        beats = _found_once(_trusted_beats, ecg) if ecg else Beats.none()
        subtraction = heartbeat.Subtraction(self.before / SECOND, self.after / SECOND, self.beats)
        self_timed: set[str] = set()

        def clean(name: str, frame: Piece) -> Samples:
            if frame.rate < heartbeat.MIN_RATE:
                return subtraction.timed_by(frame.samples, frame.rate, _during(beats, frame))
            samples, by_itself = subtraction.of_any_rhythm(frame.samples, frame.rate, _during(beats, frame))
            if by_itself:
                self_timed.add(name)
            return samples

        def clean_lead(lead: Channel) -> Channel:
            # Stored now, since the note needs to know how every frame was timed.
            return stored_channel(lead.map(partial(_by_frames, partial(clean, lead.name))))

        return Signal(tuple(signal.each(clean_lead))), sorted(self_timed)

    def _of_regular_rhythm(self, signal: Signal, ecg: Channel | None) -> tuple[Signal, list[str]]:
        if ecg is not None:
            return signal.map(partial(self._subtract, _found_once(_beat_times, ecg))), []
        signal = stored(signal)
        beating = [channel.name for channel in signal.channels if _beats_like_a_heart(channel)]
        leads = signal.each(lambda lead: self._self_timed(lead) if lead.name in beating else lead)
        return Signal(tuple(leads)), beating

    def _self_timed(self, channel: Channel) -> Channel:
        return channel.map(partial(self._subtract, _beat_times(channel)))

    def _subtract(self, beats: Seconds, piece: Piece) -> Piece:
        within = beats - piece.start / SECOND
        before, after = self.before / SECOND, self.after / SECOND
        return piece.with_samples(heartbeat.without_beats(piece.samples, piece.rate, within, before, after, self.beats))


def _found_once(find: Callable[[Channel], T], ecg: Channel) -> T:
    """Several steps, of several rulesets, are timed by one ECG."""
    found = _FOUND.setdefault(ecg, {})
    if find not in found:
        found[find] = find(ecg)
    return cast(T, found[find])


def _frame_length(piece: Piece) -> int:
    """Frames of one length, so that the last is no stub."""
    count = max(round(piece.length / (_FRAME_SECONDS * piece.rate)), 1)
    return -(-piece.length // count)


def _frame_at(piece: Piece, first: int) -> tuple[Piece, slice]:
    """A frame with its margins, and the part of it that is its own."""
    margin, length = round(_MARGIN_SECONDS * piece.rate), _frame_length(piece)
    start = max(first - margin, 0)
    return piece.part(start, first + length + margin), slice(first - start, first - start + length)


def _by_frames(work: Callable[[Piece], Samples], piece: Piece) -> Piece:
    length = _frame_length(piece)

    def compute(first: int, last: int) -> Samples:
        frames = [_frame_at(piece, start) for start in range(first, last, length)]
        parts = [work(frame)[own] for frame, own in frames]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    return piece.computed(compute, grain=length)


def _trusted_beats(ecg: Channel) -> Beats:
    """In seconds from the start of the recording."""
    found = []
    for piece in ecg.pieces:
        for first in range(0, piece.length, _frame_length(piece)):
            frame, own = _frame_at(piece, first)
            beats = beats_by_shape(frame.samples, frame.rate).among_alike()
            beats = beats.between(own.start / frame.rate, own.stop / frame.rate)
            found.append(replace(beats, times=beats.times + frame.start / SECOND))
    return Beats.concatenate(found)


def _during(beats: Beats, frame: Piece) -> Beats:
    """In seconds from the frame's start."""
    within = beats.between(frame.start / SECOND, frame.end / SECOND)
    return replace(within, times=within.times - frame.start / SECOND)


def _beat_times(channel: Channel) -> Seconds:
    return np.concatenate(
        [piece.start / SECOND + heartbeat.find_beats(piece.samples, piece.rate) for piece in channel.pieces]
    )


def _beats_like_a_heart(channel: Channel) -> bool:
    """Whether a tenth of some 30 s probes, spread over the lead, hold a regular beat."""
    if channel.rate < heartbeat.MIN_RATE:
        return False
    spacing = max(sum(piece.end - piece.start for piece in channel.pieces) // 40, MINUTE // 2)
    probes = [
        piece.between(onset, onset + MINUTE // 2)
        for piece in channel.pieces
        for onset in range(piece.start, piece.end, spacing)
    ]
    regular = [heartbeat.is_regular(heartbeat.find_beats(probe.samples, probe.rate)) for probe in probes]
    return sum(regular) >= 0.1 * len(regular)
