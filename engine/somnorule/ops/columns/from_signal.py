"""The ops that measure a signal under each event."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from somnorule.dsp.event_windows import WindowBatch, batches, windows_around
from somnorule.dsp.features import FEATURES, mean_product, ratio
from somnorule.ops.base import Context, Op
from somnorule.ops.core.shapes import SettingError, Shape, Shapes, require_unit
from somnorule.ops.settings import EventsRef, Frequency, Length, Name, Percentage, Settings, SignalRef, Time
from somnorule.values.events import Column, Events
from somnorule.values.quantity import UnscorableError
from somnorule.values.signal import Signal
from somnorule.values.time import SECOND

if TYPE_CHECKING:
    FeatureName = str
else:
    FeatureName = Literal[tuple(FEATURES)]

_MEANINGS = " ".join(f"`{name}`: {feature.meaning}" for name, feature in FEATURES.items())


class Focus(Settings):
    at: str = Field(description="The column with the window's centre, as a time from the event's onset.")
    length: Length = Field(description="The window's length. At an end of the signal it is moved inwards.")


class Measure(Op):
    """Add a column for each feature of the signal under an event. An event that it does not cover gets no value.

    Spectra are Hamming-windowed periodograms, after the mean is removed.
    """

    name = "measure"
    example = """
        inputs: {leg: {channels: [leg_left]}, moves: {events: [leg_movement]}}
        steps: {sized: {op: measure, of: moves, signal: leg, features: [rms, peak_frequency]}}
        metrics: {strong: {op: count, of: sized, if: rms > 20 uV and peak_frequency > 50 Hz}}
        given: {leg_movement: [10+2 x3 every 30]}
        signals: {leg_left: {bursts: [10+2 30 uV at 70 Hz, 40+2 30 uV at 20 Hz, 70+2 10 uV at 70 Hz]}}
        expect: {strong: 1}
    """
    of: EventsRef = Field(description="The events or windows.")
    signal: SignalRef = Field(description="The signal. Each event is measured on its own lead.")
    features: tuple[FeatureName, ...] = Field(min_length=1, description=f"What to measure. {_MEANINGS}")
    prefix: str = Field("", pattern=r"^\w*$", description="Goes before each feature's name, to name its column.")
    focus: Focus | None = Field(
        None, description="Measure a window around one moment of the event, such as its `time_of_maximum`."
    )
    margin: Time = Field(0, description="Measure this much more before and after each event.")
    band: tuple[Frequency, Frequency] | None = Field(
        None, description="Cut the spectrum to this band, edges included. Only spectral features heed it."
    )

    def shape(self, shapes: Shapes) -> Shape:
        if self.band and self.band[0] >= self.band[1]:
            cause = f"the band {self.band[0]:g} to {self.band[1]:g} Hz is empty"
            raise SettingError("band", cause, "Raise its upper edge.")
        if self.focus and shapes[self.of].number_unit(self.focus.at, ("focus", "at")) != "s":
            raise SettingError(("focus", "at"), f"'{self.focus.at}' is not a time", "Name a column of times.")
        if self.focus and self.margin:
            raise SettingError("margin", "`focus` has a length of its own", "Remove `margin`.")
        unit = shapes[self.signal].unit
        units = {name: FEATURES[name].unit for name in self.features}
        return shapes[self.of].with_columns(
            {self.prefix + name: form.format(unit) if unit or "{}" not in form else "" for name, form in units.items()}
        )

    def run(self, context: Context) -> Events:
        events, signal = context[self.of], context[self.signal]
        columns = {name: np.full(len(events), np.nan) for name in self.features}
        for batch in self._in_band(batches(self._windows(events, signal), signal)):
            for name, column in columns.items():
                column[batch.rows] = FEATURES[name].compute(batch)
        return events.with_columns({self.prefix + name: column for name, column in columns.items()})

    def _in_band(self, all_batches: Iterator[WindowBatch]) -> Iterator[WindowBatch]:
        """A window that is too short to have a frequency in the band is left out."""
        for batch in all_batches:
            if self.band and self.band[1] > batch.rate / 2:
                raise UnscorableError(f"a lead at {batch.rate:g} Hz holds nothing at {self.band[1]:g} Hz")
            if not self.band:
                yield batch
            elif len((cut := replace(batch, band=self.band)).frequencies):
                yield cut

    def _windows(self, events: Events, signal: Signal) -> Events:
        if self.focus is None:
            return replace(events, onset=events.onset - self.margin, end=events.end + self.margin)
        delays = events[self.focus.at]
        centres = events.onset + np.rint(np.nan_to_num(delays) * SECOND).astype(np.int64)
        windows = windows_around(events, centres, self.focus.length, signal)
        return replace(windows, end=np.where(np.isnan(delays), windows.onset, windows.end))


class Resemblance(Op):
    """Add two columns that say how well a signal's strongest moments are matched by another, such as one band of it.

    Each event is cut into short windows. A window's index is Rxy ÷ Rxx at lag 0, held to 0 to 1, and its energy is
    the integral of the signal's square. The event gets a percentile of the energies, and the mean index of the
    windows that reach it.
    """

    name = "resemblance"
    example = """
        inputs: {muscle: {channels: [chin]}, bursts: {events: [phasic]}}
        steps:
          fast: {op: bandpass, of: muscle, low: 50 Hz}
          compared: {op: resemblance, of: bursts, signal: muscle, to: fast, window: 0.1 s, percentile: 90 %,
                     index_into: match, threshold_into: energy}
        metrics: {fast_count: {op: count, of: compared, where: {match: {over: 0.9}}}}
        given: {phasic: [10+1, 40+1]}
        signals: {chin: {bursts: [10+1 20 uV at 90 Hz, 40+1 20 uV at 20 Hz]}}
        expect: {fast_count: 1}
    """
    of: EventsRef = Field(description="The events or windows.")
    signal: SignalRef = Field(description="The signal, x. Each event is measured on its own lead.")
    to: SignalRef = Field(description="The other signal, y, made from the first and at its rate.")
    window: Length = Field(description="The length of the short windows.")
    percentile: Percentage = Field(description="Which percentile of the energies is the threshold.")
    index_into: Name = Field(description="The new column for the mean index.")
    threshold_into: Name = Field(description="The new column for the energy threshold.")

    def shape(self, shapes: Shapes) -> Shape:
        unit = shapes[self.signal].unit
        require_unit(shapes[self.to], unit, "to")
        if self.index_into == self.threshold_into:
            raise SettingError("threshold_into", "both columns have one name", "Choose another name.")
        return shapes[self.of].with_columns({self.index_into: "", self.threshold_into: f"{unit}^2*s" if unit else "s"})

    def run(self, context: Context) -> Events:
        events, signal, other = context[self.of], context[self.signal], context[self.to]
        if _layout(signal) != _layout(other):
            raise UnscorableError(f"'{self.signal}' and '{self.to}' differ in their leads, rate or extent")
        index, threshold = np.full((2, len(events)), np.nan)
        for batch, matching in zip(batches(events, signal), batches(events, other), strict=True):
            size = max(round(self.window * batch.rate / SECOND), 1)
            if size <= batch.samples.shape[1]:
                index[batch.rows], threshold[batch.rows] = self._compared(batch, matching, size)
        return events.with_columns({self.index_into: index, self.threshold_into: threshold})

    def _compared(self, batch: WindowBatch, matching: WindowBatch, size: int) -> tuple[Column, Column]:
        count = batch.samples.shape[1] // size
        one, other = (each.samples[:, : count * size].reshape(-1, count, size) for each in (batch, matching))
        power = mean_product(one, one)
        threshold = np.percentile(power, self.percentile, axis=1)
        strong = (power >= threshold[:, None]) & (power > 0)
        indices = np.where(strong, ratio(mean_product(one, other), power).clip(0, 1), 0)
        return ratio(indices.sum(axis=1), strong.sum(axis=1)), threshold * size / batch.rate


def _layout(signal: Signal) -> list[tuple[str, int, float, int]]:
    return [
        (lead.name, piece.start, piece.rate, len(piece.samples)) for lead in signal.channels for piece in lead.pieces
    ]
