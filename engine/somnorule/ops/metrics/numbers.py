"""Ops on numbers, and on whether a figure can be given at all."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from somnorule.ops.base import Context, Figure
from somnorule.ops.core.conditions import Bounds
from somnorule.ops.core.shapes import SettingError, Shape, Shapes
from somnorule.ops.settings import AnyRef, Prose, QuantityRef, Value
from somnorule.values.events import Events
from somnorule.values.quantity import Missing, Quantity


class Compare(Figure, Bounds):
    """1 if a number is within bounds, else 0. With `note`, it flags a night."""

    name = "compare"
    older_form_of = "formula"
    example = """
        inputs: {moves: {events: [leg_movement]}}
        metrics:
          n: {op: count, of: moves}
          many: {op: compare, of: n, at_least: 4}
        given: {leg_movement: [10+2 x4 every 30]}
        expect: {many: 1}
    """
    of: QuantityRef = Field(description="The number.")

    def shape(self, shapes: Shapes) -> Shape:
        self.check_bounds(shapes[self.of].unit)
        return Shape("quantity")

    def run(self, context: Context) -> Quantity:
        return Quantity(int(self.admits(np.array([context[self.of].value]))[0]))


class Require(Figure, Bounds):
    """Hand on a value only if a number is within bounds. Otherwise whatever needs it is null, with the reason."""

    name = "require"
    example = """
        inputs: {moves: {events: [leg_movement]}}
        steps:
          n: {op: count, of: moves}
          enough: {op: require, of: moves, that: n, at_least: 10, otherwise: there are under 10 movements}
        metrics: {typical: {op: summary, of: enough, column: duration, statistic: median}}
        given: {leg_movement: [10+2 x4 every 30]}
        expect: {typical: null}
    """
    deeds = ("has a value", "withholds its value")
    of: AnyRef = Field(description="The value to hand on.")
    that: QuantityRef = Field(description="The number to test.")
    otherwise: Prose = Field(description="The reason that is given when the test fails.")

    def shape(self, shapes: Shapes) -> Shape:
        self.check_bounds(shapes[self.that].unit)
        return shapes[self.of]

    def own_words(self) -> str:
        return self.otherwise

    def run(self, context: Context) -> Value:
        return context[self.of] if self.admits(np.array([context[self.that].value]))[0] else Missing(self.otherwise)


class Copy(Figure):
    """The same value under another name, such as a metric of a ruleset under `uses`.

    Events start with a clean record: what earlier steps dropped is not written with them.
    """

    name = "copy"
    example = """
        inputs: {apneas: {events: [apnea]}}
        steps: {time: {op: duration, of: apneas}}
        metrics: {minutes: {op: copy, of: time, unit: min}}
        given: {apnea: [10+15 x4 every 30]}
        expect: {minutes: 1}
    """
    of: AnyRef = Field(description="The value.")
    columns: tuple[str, ...] | None = Field(None, description="For events: keep only these added columns.")

    def shape(self, shapes: Shapes) -> Shape:
        shape = shapes[self.of]
        if self.columns is None:
            return shape
        if shape.kind != "events":
            raise SettingError("columns", f"'{self.of}' gives {shape.kind}, not events", "Remove `columns`.")
        kept = Shape.events().with_columns({name: shape.unit_of(name, "columns") for name in self.columns})
        return replace(shape, columns=kept.columns)

    def run(self, context: Context) -> Value:
        value = context[self.of]
        if not isinstance(value, Events):
            return value
        columns = value.columns if self.columns is None else {name: value[name] for name in self.columns}
        return replace(value, columns=columns, dropped=())
