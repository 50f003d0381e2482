"""The op that measures a signal under each event."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from somnorule.ops.base import Context, Op
from somnorule.ops.sampling import Batch, batches
from somnorule.ops.settings import EventsRef, SignalRef
from somnorule.ops.shapes import Shape, Shapes
from somnorule.values.events import Column, Events


@dataclass(frozen=True)
class Feature:
    """In `unit`, {} stands for the signal's unit."""

    unit: str
    compute: Callable[[Batch], Column]


FEATURES = {
    "rms": Feature(
        "{}",
        lambda batch: np.sqrt(np.einsum("ij,ij->i", batch.samples, batch.samples) / batch.samples.shape[1]),
    ),
    "mean_absolute": Feature("{}", lambda batch: np.abs(batch.samples).mean(axis=1)),
}
if TYPE_CHECKING:
    FeatureName = str
else:
    FeatureName = Literal[tuple(FEATURES)]


class Measure(Op):
    """Add a column for each feature of the signal under an event. An event that it does not cover gets no value."""

    name = "measure"
    of: EventsRef = Field(description="The events or windows.")
    signal: SignalRef = Field(description="The signal. Each event is measured on its own lead.")
    features: tuple[FeatureName, ...] = Field(min_length=1, description="What to measure.")
    prefix: str = Field("", pattern=r"^\w*$", description="Goes before each feature's name, to name its column.")

    def shape(self, shapes: Shapes) -> Shape:
        unit = shapes[self.signal].unit
        return shapes[self.of].with_columns(
            {self.prefix + name: FEATURES[name].unit.format(unit) for name in self.features}
        )

    def run(self, context: Context) -> Events:
        events = context[self.of]
        columns = {name: np.full(len(events), np.nan) for name in self.features}
        for batch in batches(events, context[self.signal]):
            for name, column in columns.items():
                column[batch.rows] = FEATURES[name].compute(batch)
        return events.with_columns({self.prefix + name: column for name, column in columns.items()})
