"""A formula as an op's setting."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

import numpy as np

from somnorule.errors import suggest
from somnorule.ops.core.shapes import SPECTRUM, TEXT, SettingError, Shape, Shapes
from somnorule.ops.formulas.syntax import Tree, names_in, parse_formula
from somnorule.ops.formulas.terms import FormulaError, Term, require_truth, work_out
from somnorule.ops.formulas.units import Unit
from somnorule.ops.settings import AnyRef, Parsed, Value
from somnorule.values.events import Column, Events, Indices
from somnorule.values.quantity import Quantity, base_unit, readable
from somnorule.values.time import SECOND

_NEIGHBOURS = {"previous": -1, "next": 1}

Neighbours = Callable[[int], Indices]
"""For -1 or 1: the row before or after each row, or -1 where there is none."""


@dataclass(frozen=True)
class Expression:
    """`steps` are those of its names that are no column. They are known once it is `bound`."""

    tree: Tree
    steps: tuple[AnyRef, ...] = ()

    def __str__(self) -> str:
        return str(self.tree)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(names_in(self.tree)))

    def bound(self, rows: Shape | None, steps: Collection[str]) -> "Expression":
        """A column comes before a step of the same name. On rows, an unknown name is taken for a misspelt column."""
        named = [name for name in self.names if rows is None or (name in steps and name not in _column_units(rows))]
        return replace(self, steps=tuple(map(AnyRef, named)))

    def unit(
        self, setting: str | tuple[str, ...], shapes: Shapes, rows: Shape | None = None, wanted: str | None = None
    ) -> str:
        """The base unit of its value, which is that of `wanted` where one is asked for."""
        with _located(setting):
            term = self._checked(shapes, rows)
            unit = str(term.unit) if wanted is None else base_unit(wanted)
            term.values_in(Unit.named(unit))
        return unit

    def check_condition(self, setting: str | tuple[str, ...], shapes: Shapes, rows: Shape | None = None) -> None:
        with _located(setting):
            require_truth(self._checked(shapes, rows))

    def _checked(self, shapes: Shapes, rows: Shape | None) -> Term:
        columns = _column_units(rows) if rows else {}

        def lookup(name: str) -> tuple[Column, str]:
            if name in self.steps and shapes[name].kind != "quantity":
                remedy = "Make a number of it first, with an op such as `count`, `duration` or `summary`."
                raise FormulaError(f"'{name}' gives {shapes[name].kind}, not a number", remedy)
            if name not in self.steps and columns.get(name, SPECTRUM) == SPECTRUM:
                own = [column for column in columns if "." in name or "." not in column]
                raise FormulaError(f"'{name}' is neither a step nor a column of numbers or text", suggest(name, own))
            unit = shapes[name].unit if name in self.steps else columns[name]
            return np.empty(0, object if unit == TEXT else float), unit

        return work_out(self.tree, lookup)

    def term(self, values: Mapping[str, Value], shapes: Shapes, rows: "Rows | None" = None) -> Term:
        """A step that has no value counts as not known."""

        def lookup(name: str) -> tuple[Column, str]:
            if rows is not None and name not in self.steps:
                return rows.column(name)
            value = values[name]
            return np.array(value.value if isinstance(value, Quantity) else np.nan, float), shapes[name].unit

        return work_out(self.tree, lookup)

    def word(self, values: Mapping[str, Value], rows: "Rows", row: int) -> str:
        """What each of its names stands for on one row: 'duration is 2 s, previous.duration is 3 s'."""
        findings = []
        for name in self.names:
            if name in self.steps:
                number = values[name]
                shown = readable(number.value, number.unit) if isinstance(number, Quantity) else "unknown"
            else:
                column, unit = rows.column(name)
                shown = column[row] or "none" if unit == TEXT else readable(column[row], unit)
            findings.append(f"{name.replace('_', ' ')} is {shown}")
        return ", ".join(findings)


class Rows(NamedTuple):
    """The events that a formula is worked out for."""

    events: Events
    shape: Shape
    neighbours: Neighbours

    def column(self, name: str) -> tuple[Column, str]:
        side, _, column = name.rpartition(".")
        is_end = column == "end" and column not in self.shape.columns
        values = self.events.end / SECOND if is_end else self.events[column]
        unit = "s" if is_end else self.shape.columns[column]
        if side:
            none = np.array([None if unit == TEXT else np.nan])
            values = np.concatenate([values, none])[self.neighbours(_NEIGHBOURS[side])]
        return values, unit


def _column_units(rows: Shape) -> dict[str, str]:
    own = {"end": "s", **rows.columns}
    return own | {f"{side}.{name}": unit for side in _NEIGHBOURS for name, unit in own.items()}


@contextmanager
def _located(setting: str | tuple[str, ...]) -> Iterator[None]:
    try:
        yield
    except FormulaError as error:
        raise SettingError(setting, error.cause, error.remedy) from None


def _parsed(written: object) -> Expression:
    if not isinstance(written, str | int | float):
        raise ValueError("this is not a formula\nWrite one line, such as 60 s / interval, in quotes if it has a comma.")
    return Expression(parse_formula(str(written).lower() if isinstance(written, bool) else str(written)))


Formula = Annotated[Expression, Parsed(_parsed, {"type": ["string", "number", "boolean"], "examples": ["a / b"]}, str)]
