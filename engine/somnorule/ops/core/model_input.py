"""Fit a signal to a model that reads samples: its leads, its sampling rate, and the samples of each row."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from somnorule.errors import InputError
from somnorule.ops.core.shapes import SettingError
from somnorule.values.events import Events, Indices, Times
from somnorule.values.quantity import UnscorableError
from somnorule.values.signal import Channel, Piece, Samples, Signal
from somnorule.values.time import SECOND

if TYPE_CHECKING:
    from somnorule.classifiers.graph import Graph

_SAME_RATE = 1e-3


class SignalNeeds(NamedTuple):
    """What a model asks of a signal. With no `leads` it reads each lead by itself.

    `samples` is the length of its input, and `rate` its sampling rate, where it is known to have one.
    """

    leads: tuple[str, ...]
    samples: int | None
    rate: float | None

    def samples_in(self, length: int, actual_rate: float) -> int:
        return round(length * (self.rate or actual_rate) / SECOND)

    def channels(self, signal: Signal, absent: Mapping[str, str]) -> list[tuple[Channel, ...]]:
        """The groups of leads that the model is run on."""
        if not self.leads:
            return [(channel,) for channel in signal.channels]
        by_name = {channel.name: channel for channel in signal.channels}
        for lead in self.leads:
            if lead not in by_name:
                reason = absent.get(lead, f"there is no usable lead for {lead}")
                raise UnscorableError(f"the model reads {', '.join(self.leads)} together, and {reason}")
        return [tuple(by_name[lead] for lead in self.leads)]

    def check_rate(self, channels: Sequence[Channel], recording: str, step: str) -> None:
        wanted = self.rate or channels[0].rate
        for channel in channels:
            if math.isclose(channel.rate, wanted, rel_tol=_SAME_RATE):
                continue
            want = f"wants {wanted:g} Hz" if self.rate else f"wants all leads at one rate, such as {wanted:g} Hz"
            cause = f"it comes at {channel.rate:g} Hz, and the model of '{step}' {want}"
            raise InputError.at(recording, f"the lead for {channel.name}", cause, _resample(wanted))

    def rate_warning(self, channel: Channel) -> str:
        if self.rate:
            return ""
        return (
            f"The model does not say at which sampling rate it was trained, and was given {channel.rate:g} Hz. "
            "At another rate its answers mean nothing. State the rate in the step's `rate`."
        )


def chosen_leads(graph: "Graph", roles: Sequence[str], named: Sequence[str]) -> tuple[str, ...]:
    """Of the signal's `roles`, those that the model reads together. None where it reads each by itself."""
    if len(graph.row_shape) != 2:
        cause = f"the model wants {graph.wants}, and samples come as row × lead × sample"
        raise SettingError("model", cause, "Export it with three axes, or give it `features` in `classify`.")
    if stray := [lead for lead in named if lead not in roles]:
        raise SettingError("leads", f"the signal has no lead {stray[0]}", f"Choose from: {', '.join(roles)}.")
    wanted, leads = graph.row_shape[0], tuple(named or roles)
    if wanted == 1 and not named:
        return ()
    if wanted not in (None, len(leads)):
        cause = f"the model wants {wanted} leads in {graph.wants}, and is given {len(leads)}: {', '.join(leads)}"
        remedy = "List its leads in its own order, in the input's `channels` or in this step's `leads`."
        raise SettingError("model", cause, remedy)
    return leads


def wanted_rate(graph: "Graph", stated: float | None, given: float | None, length: int | None) -> float | None:
    """The rate that the step has `stated`, or the file, or that puts the model's samples into `length`.

    `given` is the signal's rate, where the ruleset fixes it.
    """
    if stated and graph.rate and not math.isclose(stated, graph.rate, rel_tol=_SAME_RATE):
        cause = f"the model's file says that it wants {graph.rate:g} Hz, not {stated:g} Hz"
        raise SettingError("rate", cause, "Remove `rate`.")
    rate, samples = stated or graph.rate, graph.row_shape[1]
    if rate and given and not math.isclose(rate, given, rel_tol=_SAME_RATE):
        raise SettingError("model", f"the model wants {rate:g} Hz, and its signal has {given:g} Hz", _resample(rate))
    rate = rate or given
    if not (samples and length):
        return rate
    if rate and (found := round(length * rate / SECOND)) != samples:
        cause = (
            f"the model wants {samples} samples in {graph.wants}, and {length / SECOND:g} s at {rate:g} Hz are {found}"
        )
        remedy = (
            f"If it was trained at {rate:g} Hz, give it windows of {samples / rate:g} s. "
            f"If on windows of {length / SECOND:g} s, resample the signal to {samples * SECOND / length:g} Hz."
        )
        raise SettingError("model", cause, remedy)
    return rate or samples * SECOND / length


def _resample(rate: float) -> str:
    return f"Before the model, add a step {{op: resample, of: ..., rate: {rate:g} Hz}}."


def shared_pieces(channels: Sequence[Channel]) -> list[tuple[Piece, ...]]:
    """The stretches that all these leads have without a gap, as pieces of one length."""
    *others, last = channels
    if not others:
        return [(piece,) for piece in last.pieces]
    shared = []
    for pieces in shared_pieces(others):
        for part in last.between(pieces[0].start, pieces[0].end):
            together = [piece.between(part.start, part.end) for piece in pieces] + [part]
            if length := min(piece.length for piece in together):
                shared.append(tuple(piece.part(0, length) for piece in together))
    return shared


def row_times(events: Events, window: int | None) -> tuple[Times, Times]:
    """Each row's onset and length, or those of a window about its centre."""
    if window is None:
        return events.onset, events.end - events.onset
    return (events.onset + events.end - window) // 2, np.full(len(events), window)


def row_samples(
    channels: Sequence[Channel], onsets: Times, samples: int, rows_at_once: int
) -> Iterator[tuple[Indices, Samples]]:
    """Batches of (row, lead, sample), with the rows' places in `onsets`. A row that a gap cuts short is in none."""
    order = np.argsort(onsets, kind="stable")
    for pieces in shared_pieces(channels):
        firsts = pieces[0].indices(onsets[order])
        inside = (firsts >= 0) & (firsts + samples <= pieces[0].length)
        rows, firsts = order[inside], firsts[inside]
        for start in range(0, len(rows), rows_at_once):
            some = slice(start, start + rows_at_once)
            yield rows[some], np.stack([piece.windows(firsts[some], samples) for piece in pieces], axis=1)
