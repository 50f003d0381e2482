"""Ops that give one level for each lead, to compare a signal with."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from somnorule.dsp.aligning import constant
from somnorule.dsp.order_statistics import Pass, percentile_of
from somnorule.dsp.sliding import CHUNK, sliding
from somnorule.files.scratch import stored
from somnorule.ops.base import Context, SignalOp
from somnorule.ops.core.shapes import SettingError, Shape, Shapes
from somnorule.ops.settings import EventsRef, Length, Number, Percentage, Time
from somnorule.values.events import Events
from somnorule.values.quantity import Missing
from somnorule.values.signal import Channel, Piece, Samples, Signal
from somnorule.values.spans import Spans
from somnorule.values.time import SECOND, seconds_text


def _level_throughout(channel: Channel, level: float) -> Channel:
    def one_a_second(piece: Piece) -> Piece:
        return Piece(piece.start, 1.0, constant(level, -((piece.start - piece.end) // SECOND)))

    return channel.map(one_a_second)


class LeadLevel(SignalOp):
    """One level for each lead: a statistic of its samples, in the whole night or during some events.

    The result is a signal that holds the level throughout, so that a `threshold` judges each lead by its own.
    """

    name = "level"
    example = """
        inputs: {eeg: {channels: [eeg]}, hypnogram: {events: [stage]}}
        steps:
          limit: {op: level, of: eeg, statistic: sd, during: hypnogram, times: 3}
          large: {op: threshold, of: eeg, above: limit, quiet: 0.1 s, emit: large}
        given: {stage: [0+30 N2]}
        signals: {eeg: {rest: 10 uV, bursts: [40+1 20 uV, 60+1 25 uV]}}
        events: {large: {at: [60+1], within: 0.1 s}}
    """
    statistic: Literal["mean", "sd", "rms", "median", "percentile", "minimum", "maximum"] = Field(
        description="What to compute. `sd` is the standard deviation, and `rms` the root mean square."
    )
    percentile: Percentage | None = Field(None, description="Which percentile, for `statistic: percentile`.")
    during: EventsRef | None = Field(
        None, description="Count only the samples during these events. One on a lead counts for that lead alone."
    )
    times: Number = Field(1.0, description="Multiply the level by this.")

    def shape(self, shapes: Shapes) -> Shape:
        if (self.statistic == "percentile") != (self.percentile is not None):
            cause = "`percentile` and `statistic: percentile` go together"
            raise SettingError("statistic", cause, "Give both or neither.")
        return shapes[self.of]

    def run(self, context: Context) -> Signal | Missing:
        signal, during = stored(context[self.of]), context.maybe(self.during)
        levels = signal.each(lambda channel: self._level(_parts_during(channel, during)))
        channels = []
        for channel, level in zip(signal.channels, levels, strict=True):
            if level is None:
                when = f" during {context.title(self.during)}" if self.during else ""
                return Missing(f"{channel.name} has no signal{when}, so it has no level")
            channels.append(_level_throughout(channel, level * self.times))
        return Signal(tuple(channels))

    def _level(self, parts: list[Piece]) -> float | None:
        def samples() -> Iterator[Samples]:
            # Sums round by how they are grouped, so these stretches do not follow the size of a block.
            for part in parts:
                for first in range(0, part.length, CHUNK):
                    stretch = part.read(first, first + CHUNK)
                    yield stretch[~np.isnan(stretch)]

        count = sum(map(len, samples()))
        if count < (2 if self.statistic == "sd" else 1):
            return None
        return self._statistic(samples, count)

    def _statistic(self, samples: Pass, count: int) -> float:
        match self.statistic:
            case "mean":
                return _total(samples) / count
            case "rms":
                return math.sqrt(_squares(samples, 0) / count)
            case "sd":
                return math.sqrt(_squares(samples, _total(samples) / count) / (count - 1))
            case "minimum":
                return min(float(stretch.min(initial=np.inf)) for stretch in samples())
            case "maximum":
                return max(float(stretch.max(initial=-np.inf)) for stretch in samples())
        return percentile_of(samples, 50 if self.percentile is None else self.percentile)


def _parts_during(channel: Channel, events: Events | None) -> list[Piece]:
    if events is None:
        return list(channel.pieces)
    return list(channel.during(Spans.of(events.take(events.bearing_on(channel.name)))).pieces)


def _total(samples: Pass) -> float:
    return sum(float(stretch.sum(dtype=np.float64)) for stretch in samples())


def _squares(samples: Pass, centre: float) -> float:
    return sum(float(np.square(stretch - np.float64(centre)).sum()) for stretch in samples())


class RestingMaximum(SignalOp):
    """One level for each lead: its largest value in a resting stretch."""

    name = "resting_maximum"
    example = """
        inputs: {leg: {channels: [leg_left]}}
        steps:
          rest: {op: resting_maximum, of: leg, length: 10 s}
          limit: {op: scale, of: rest, plus: 8 uV}
          bursts: {op: threshold, of: leg, above: limit, quiet: 0.5 s, emit: burst}
        signals: {leg_left: {rest: 2 uV, bursts: [20+2 7 uV, 60+2 9 uV]}}
        events: {burst: {at: [60+2], within: 0.1 s}}
    """
    length: Length = Field(description="The stretch's length.")
    start: Time | Literal["quietest"] = Field(
        "quietest", description="When the stretch starts. `quietest` is the one whose maximum is lowest."
    )

    def run(self, context: Context) -> Signal | Missing:
        signal, channels = context[self.of], []
        for channel, level in zip(signal.channels, signal.each(self._level), strict=True):
            if level is None:
                where = "" if self.start == "quietest" else f" from {seconds_text(self.start)} s"
                return Missing(f"{channel.name} has no resting stretch of {seconds_text(self.length)} s{where}")
            channels.append(_level_throughout(channel, level))
        return Signal(tuple(channels))

    def _level(self, channel: Channel) -> float | None:
        width = max(int(self.length * channel.rate / SECOND), 1)
        if self.start != "quietest":
            channel = replace(channel, pieces=tuple(channel.between(self.start, self.start + self.length)))
        levels = []
        for piece in channel.pieces:
            for block in piece.blocks(margin=width):
                if len(block.samples) >= width:
                    levels.append(float(sliding(np.maximum, block.samples, width).min()))
        return min(levels, default=None)
