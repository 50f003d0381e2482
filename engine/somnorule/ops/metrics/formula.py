"""The op that works out a formula, for a number or for a column."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field

from somnorule.ops.base import Context, Figure
from somnorule.ops.core.shapes import SettingError, Shape, Shapes
from somnorule.ops.formulas.expression import Expression, Formula
from somnorule.ops.formulas.syntax import Call, Tree
from somnorule.ops.formulas.units import Unit
from somnorule.ops.settings import EventsRef, Name, Switch
from somnorule.values.events import Events
from somnorule.values.quantity import UNITS, Missing, Quantity


class WorkOut(Figure):
    """A number that is worked out from other steps' numbers. With `of`, new columns of events.

    Units are checked when the ruleset is loaded. `unit: "%"` turns a plain ratio into a percentage. Where the
    formula divides by 0, there is no value. See [formulas](../language.md#formulas).
    """

    name = "formula"
    example = """
        inputs: {beats: {events: [arousal]}}
        steps:
          paced: {op: formula, of: beats, value: 60 s / (onset - previous.onset), into: per_minute}
        metrics:
          pace: {op: summary, of: paced, column: per_minute, statistic: mean}
          doubled: {op: formula, value: 2 * pace}
        given: {arousal: [10+3 x4 every 30]}
        expect: {pace: 2, doubled: 4}
    """

    value: Formula | None = Field(None, description="The formula.")
    of: EventsRef | None = Field(None, description="The events that get columns.")
    into: Name | None = Field(None, description="The new column that holds `value`.")
    columns: dict[Name, Formula] = Field(
        {}, description="In place of `value` and `into`: several new columns. Each may use those before it."
    )
    same_channel: Switch = Field(False, description="Whether `previous` and `next` stay on the event's own lead.")

    def needs_value_of(self, setting: str | int) -> bool:
        return self.of is not None

    def certainly_missing(self, absent: Mapping[str, Missing]) -> Missing | None:
        return _missing_in(self.value.tree, absent) if self.value and self.of is None else None

    def bound(self, of: Shape | None, steps: Collection[str]) -> Self:
        if of is None or not self.columns:
            return super().bound(of, steps)
        columns = {}
        for name, formula in self.columns.items():
            columns[name] = formula.bound(of, steps)
            of = replace(of, columns={**of.columns, name: ""})
        return self.model_copy(update={"columns": columns})

    @property
    def _new_columns(self) -> dict[str, Expression]:
        return {self.into: self.value} if self.into and self.value else self.columns

    def shape(self, shapes: Shapes) -> Shape:
        wanted = self.unit if self.unit in UNITS else None
        given = {setting for setting in ("value", "of", "into", "columns") if getattr(self, setting)}
        if given not in ({"value"}, {"of", "value", "into"}, {"of", "columns"}):
            remedy = "For a number give `value`. For a column add `of` and `into`. For several give `of` and `columns`."
            raise SettingError((), "these settings do not go together", remedy)
        if self.value and not self.of:
            return Shape("quantity", self.value.unit("value", shapes, None, wanted))
        rows = shapes[self.of or ""]
        for name, formula in self._new_columns.items():
            unit = formula.unit("value" if self.value else ("columns", name), shapes, rows, wanted)
            if self.unit not in (None, unit):
                raise SettingError(
                    "unit", f"a column of this kind is held in '{unit}'", "Write that, or remove `unit`."
                )
            rows = rows.with_columns({name: unit})
        return rows

    @property
    def reported_unit(self) -> str | None:
        return None if self.of else self.unit

    def pinned(self) -> dict[str, object]:
        # For other ops the unit only shapes the report. Here it can turn 0.5 into 50 %.
        unit = {"gives": UNITS[self.unit][0]} if self.unit in UNITS else {}
        return {**unit, "order": list(self.columns)} if len(self.columns) > 1 else {**unit}

    def run(self, context: Context) -> Events | Quantity | Missing:
        if self.value and not self.of:
            return self._number(self.value, context)
        rows = context.rows(self.of or EventsRef(), self.same_channel)
        for name, formula in self._new_columns.items():
            unit = context.shape.columns[name]
            values = np.full(len(rows.events), context.work_out(formula, rows).values_in(Unit.named(unit)), float)
            rows = rows._replace(
                events=rows.events.with_columns({name: values}), shape=rows.shape.with_columns({name: unit})
            )
        return rows.events

    def _number(self, formula: Expression, context: Context) -> Quantity | Missing:
        value = float(context.work_out(formula).values_in(Unit.named(context.shape.unit)))
        if np.isfinite(value):
            return Quantity(value + 0.0, context.shape.unit)
        terms = {step: context[step] for step in formula.steps}
        for term in terms.values():
            if isinstance(term, Missing):
                return term
        zeros = [context.title(step) for step, term in terms.items() if isinstance(term, Quantity) and not term.value]
        return Missing(f"'{zeros[-1]}' is 0" if zeros else f"{formula} has no value on this night")


def _missing_in(tree: Tree, absent: Mapping[str, Missing]) -> Missing | None:
    """`first` lacks a value only if all of its operands do."""
    if not isinstance(tree, Call):
        return absent.get(str(tree))
    operands = [_missing_in(operand, absent) for operand in tree.operands]
    return None if tree.sign == "first" and None in operands else next(filter(None, operands), None)
