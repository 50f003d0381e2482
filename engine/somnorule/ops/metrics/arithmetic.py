"""The op that adds and divides numbers in rulesets from before `formula`."""

import numpy as np

from somnorule.ops.base import Context, Figure
from somnorule.ops.columns.from_columns import Sums
from somnorule.ops.core.shapes import Shape, Shapes
from somnorule.ops.settings import QuantityRef
from somnorule.values.events import Column
from somnorule.values.quantity import Missing, Quantity, base_unit


class Arithmetic(Figure, Sums[QuantityRef]):
    """A sum, difference, product or ratio of numbers that other steps give. A rate is reported per second."""

    name = "arithmetic"
    older_form_of = "formula"
    example = """
        inputs: {moves: {events: [leg_movement]}}
        steps: {n: {op: count, of: moves}, time: {op: duration, of: moves}}
        metrics: {mean: {op: arithmetic, add: [time], divide_by: [n]}}
        given: {leg_movement: [10+2 x4 every 30]}
        expect: {mean: 2 s}
    """

    def shape(self, shapes: Shapes) -> Shape:
        unit = self._unit(shapes)
        return Shape("quantity", base_unit(unit), shown_in=unit)

    def _unit(self, shapes: Shapes) -> str:
        return self.result_unit(lambda term: shapes[term].shown_in or shapes[term].unit, ())

    def run(self, context: Context) -> Quantity | Missing:
        def as_shown(term: str) -> Column:
            number = context[QuantityRef(term)]
            return np.array(number.to(context.shapes[term].shown_in or number.unit).value, float)

        value = float(self.evaluate(as_shown))
        if np.isnan(value):
            return Missing(f"{' + '.join(map(context.title, self.divide_by))} is 0")
        return Quantity(value, self._unit(context.shapes)).in_base_unit()
