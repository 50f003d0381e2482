"""Ops that take noise out of a signal."""

from typing import Literal

import numpy as np
from pydantic import Field

from somnorule.errors import InputError
from somnorule.ops.base import Context, SignalOp
from somnorule.ops.dsp import heartbeat
from somnorule.ops.dsp.butterworth import zero_phase_butterworth
from somnorule.ops.dsp.mains import without_mains
from somnorule.ops.settings import Count, Frequency, Length, SignalRef
from somnorule.ops.shapes import SettingError, Shape, Shapes
from somnorule.values.signal import Channel, Piece, Signal
from somnorule.values.time import MINUTE, SECOND


class Bandpass(SignalOp):
    """A zero-phase Butterworth filter. With only `low` it is a high-pass; with only `high`, a low-pass."""

    name = "bandpass"
    low: Frequency | None = Field(None, description="The lower edge.")
    high: Frequency | None = Field(None, description="The upper edge.")
    order: Count = Field(4, le=16, description="The order of one pass; the filter runs in both directions.")
    above_nyquist: Literal["refuse", "clamp"] = Field(
        "refuse", description="If `high` is at or above half the sampling rate: stop, or go on with a note."
    )

    def shape(self, shapes: Shapes) -> Shape:
        if self.low is None and self.high is None:
            raise SettingError((), "the filter has no edge", "Give `low`, `high` or both.")
        if self.low and self.high and self.low >= self.high:
            raise SettingError("high", f"the band {self.low:g} to {self.high:g} Hz is empty", "Raise `high`.")
        return shapes[self.of]

    def run(self, context: Context) -> Signal:
        signal = context[self.of]
        for channel in signal.channels:
            self._check_rate(channel, context)
        return signal.map(self._filter)

    def _check_rate(self, channel: Channel, context: Context) -> None:
        nyquist = channel.rate / 2
        needed = (self.high if self.above_nyquist == "refuse" else None) or self.low or 0
        if needed >= nyquist:
            raise InputError.at(
                context.night.recording.name if context.night.recording else "",
                f"lead for {channel.name}",
                f"at {channel.rate:g} Hz it holds nothing at {needed:g} Hz, which step '{context.step}' needs",
                f"Export the lead at over {2 * needed:g} Hz, or lower the filter's edge.",
            )
        if self.high and self.high > nyquist:
            context.note(
                f"{channel.name} is sampled at {channel.rate:g} Hz, so the filter's upper edge of "
                f"{self.high:g} Hz is clamped to {nyquist:g} Hz."
            )

    def _filter(self, piece: Piece) -> Piece:
        high = self.high if self.high and self.high < piece.rate / 2 else None
        if high is None and self.low is None:
            return piece
        return piece.with_samples(zero_phase_butterworth(piece.samples, piece.rate, self.low, high, self.order))


class RemoveMains(SignalOp):
    """Subtract mains hum and its harmonics wherever they are present. It does not ring as a notch does."""

    name = "remove_mains"
    frequencies: tuple[Frequency, ...] = Field(
        (), description="The mains frequencies to look for. By default the lab file's, or else 50 and 60 Hz."
    )

    def run(self, context: Context) -> Signal:
        known = context.night.mains
        frequencies = self.frequencies or ((known,) if known else (50.0, 60.0))
        return context[self.of].map(
            lambda piece: piece.with_samples(without_mains(piece.samples, piece.rate, frequencies))
        )


class RemoveHeartbeat(SignalOp):
    """Subtract heartbeat crosstalk: the waveform that repeats with each beat of the ECG.

    Without an ECG, a lead that itself beats like a heart is timed from its own beats, with a note.
    """

    name = "remove_heartbeat"
    copes_without = ("ecg",)
    ecg: SignalRef | None = Field(None, description="The ECG lead, which may be absent from the recording.")
    before: Length = Field(150_000, le=300_000, description="How long before the QRS complex to subtract.")
    after: Length = Field(250_000, le=600_000, description="How long after the QRS complex to subtract.")
    beats: Count = Field(32, ge=8, le=1000, description="How many neighbouring beats share one waveform.")

    def run(self, context: Context) -> Signal:
        signal, ecg = context[self.of], context.maybe(self.ecg)
        if ecg is not None and ecg.channels[0].rate >= heartbeat.MIN_RATE:
            beats = _beat_times(ecg.channels[0])
            return signal.map(lambda piece: self._subtract(piece, beats))
        beating = [channel.name for channel in signal.channels if _beats_like_a_heart(channel)]
        for name in beating:
            context.note(
                f"{name} beats like a heart, and there is no usable ECG lead. The heartbeat crosstalk was "
                "subtracted with timing from the lead itself, which is less exact: check the trace."
            )
        return Signal(tuple(signal.each(lambda lead: self._self_timed(lead) if lead.name in beating else lead)))

    def _self_timed(self, channel: Channel) -> Channel:
        beats = _beat_times(channel)
        return channel.map(lambda piece: self._subtract(piece, beats))

    def _subtract(self, piece: Piece, beats: heartbeat.Seconds) -> Piece:
        within = beats - piece.start / SECOND
        before, after = self.before / SECOND, self.after / SECOND
        return piece.with_samples(heartbeat.without_beats(piece.samples, piece.rate, within, before, after, self.beats))


def _beat_times(channel: Channel) -> heartbeat.Seconds:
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
