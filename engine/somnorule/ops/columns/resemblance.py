"""The op that says how well one signal matches another under each event."""

import numpy as np
from pydantic import Field

from somnorule.dsp.event_windows import WindowBatch, batches
from somnorule.dsp.features import mean_product, ratio
from somnorule.ops.base import Context, Op
from somnorule.ops.core.shapes import SettingError, Shape, Shapes, require_unit
from somnorule.ops.settings import EventsRef, Length, Name, Percentage, SignalRef
from somnorule.values.events import Column, Events
from somnorule.values.quantity import UnscorableError
from somnorule.values.signal import Signal
from somnorule.values.time import SECOND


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
    return [(lead.name, piece.start, piece.rate, piece.length) for lead in signal.channels for piece in lead.pieces]
