"""The op that says how much of an event's power lies at some frequencies."""

import math
from functools import reduce
from typing import Literal

import numpy as np
from pydantic import Field

from somnorule.dsp.event_windows import WindowBatch, batches
from somnorule.dsp.features import ratio
from somnorule.ops.base import Context, Op
from somnorule.ops.core.shapes import SettingError, Shape, Shapes
from somnorule.ops.settings import EventsRef, Frequency, Name, SignalRef
from somnorule.values.events import Column, Events

_ON_A_BIN = 1e-3


def mains_frequencies(context: Context) -> tuple[float, ...]:
    return (context.night.mains,) if context.night.mains else (50.0, 60.0)


def _a_second_or_more(batch: WindowBatch) -> WindowBatch:
    """Padded with silence. A short event has so few frequencies that the one at mains may hold most power by chance."""
    rows, length = batch.samples.shape
    if length >= round(batch.rate):
        return batch
    padded = np.zeros((rows, round(batch.rate)))
    padded[:, :length] = batch.centred
    return WindowBatch(batch.rows, padded, batch.rate)


class PowerShare(Op):
    """Add a column with the percentage of each event's power that lies in a band, near mains, or near its own peak.

    The spectrum is that of the whole event, with the mean removed and no taper, so each moment counts alike.
    An event that the signal does not cover, or in which it is flat, gets no value.
    """

    name = "power_share"
    example = """
        inputs: {leg: {channels: [leg_left]}, moves: {events: [leg_movement]}}
        steps: {measured: {op: power_share, of: moves, signal: leg, near: mains, into: hum}}
        metrics: {n: {op: count, of: measured, where: {hum: {over: 50 %}}}}
        given: {leg_movement: [20+2, 60+2]}
        signals: {leg_left: {bursts: [20+2 30 uV at 60 Hz, 60+2 30 uV noise]}}
        expect: {n: 1}
    """
    of: EventsRef = Field(description="The events or windows.")
    signal: SignalRef = Field(description="The signal. Each event is measured on its own lead.")
    low: Frequency | None = Field(None, description="The band's lower edge, which belongs to it.")
    high: Frequency | None = Field(None, description="The band's upper edge, which belongs to it.")
    near: Literal["mains", "peak"] | None = Field(
        None,
        description="`mains` is the lab file's mains frequency, or else the stronger of 50 and 60 Hz, wherever "
        "aliasing puts it. `peak` is the strongest frequency from `low` to `high`, together with its second harmonic.",
    )
    within: Frequency = Field(2.0, description="How far from that frequency the power still counts.")
    into: Name = Field(description="The new column.")

    def shape(self, shapes: Shapes) -> Shape:
        if not (self.near or self.low or self.high):
            raise SettingError((), "the step names no frequency", "Give `low`, `high` or `near`.")
        if self.low and self.high and self.low >= self.high:
            raise SettingError("high", f"the band {self.low:g} to {self.high:g} Hz is empty", "Raise `high`.")
        if self.near == "mains" and (self.low or self.high):
            raise SettingError("near", "mains needs no band", "Remove `low` and `high`.")
        return shapes[self.of].with_columns({self.into: "%"})

    def run(self, context: Context) -> Events:
        mains = mains_frequencies(context)
        power, total = np.full((2, len(context[self.of])), np.nan)
        for batch in batches(context[self.of], context[self.signal]):
            if self.near == "mains":
                batch = _a_second_or_more(batch)
            spectrum = np.abs(np.fft.rfft(batch.centred)) ** 2
            if batch.samples.shape[1] % 2 == 0:
                # The last bin has no mirror image.
                spectrum[:, -1] /= 2
            power[batch.rows], total[batch.rows] = self._power(spectrum, batch, mains), spectrum.sum(axis=1)
        return context[self.of].with_columns({self.into: 100 * ratio(power, total)})

    def _power(self, spectrum: Column, batch: WindowBatch, mains: tuple[float, ...]) -> Column:
        size = batch.samples.shape[1]
        if self.near == "mains":
            near_lines = [_bins_near(line, self.within, size, batch.rate) for line in mains]
            return np.asarray(reduce(np.maximum, [spectrum[:, bins].sum(axis=1) for bins in near_lines]))
        in_band = _bins(self.low or 0, self.high or batch.rate, size, batch.rate)
        if self.near is None or not spectrum[:, in_band].size:
            return np.asarray(spectrum[:, in_band].sum(axis=1))
        frequencies = batch.frequencies
        peaks = frequencies[in_band][spectrum[:, in_band].argmax(axis=1), None]
        counted = _near(frequencies, peaks, self.within, batch.rate) | _near(
            frequencies, 2 * peaks, self.within, batch.rate
        )
        return np.asarray((spectrum * counted).sum(axis=1))


def _alias(frequency: float | Column, rate: float) -> Column:
    return np.asarray(np.abs(frequency - rate * np.rint(frequency / rate)))


def _near(frequencies: Column, centres: Column, within: float, rate: float) -> Column:
    """A row for each centre, wherever aliasing puts it."""
    return np.asarray(np.abs(frequencies - _alias(centres, rate)) <= within + _ON_A_BIN)


def _bins_near(line: float, within: float, size: int, rate: float) -> slice:
    alias = float(_alias(line, rate))
    return _bins(alias - within, alias + within, size, rate)


def _bins(low: float, high: float, size: int, rate: float) -> slice:
    """The bins of a spectrum from one frequency to another, both included."""
    return slice(max(math.ceil((low - _ON_A_BIN) * size / rate), 0), math.floor((high + _ON_A_BIN) * size / rate) + 1)
