"""The op that measures a signal under each event."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from somnorule.dsp.event_windows import WindowBatch, batches, windows_around
from somnorule.dsp.features import FEATURES
from somnorule.ops.base import Context, Op
from somnorule.ops.core.shapes import SettingError, Shape, Shapes
from somnorule.ops.settings import EventsRef, Frequency, Length, Settings, SignalRef, Time
from somnorule.values.events import Events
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
