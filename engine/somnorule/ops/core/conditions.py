"""Bounds on a number or a column, as `select`, `count` and `compare` take them."""

import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field

from somnorule.errors import suggest
from somnorule.ops.core.shapes import TEXT, SettingError, Shape, require_unit
from somnorule.ops.settings import Amount, Settings
from somnorule.values.events import Column, Events, Mask, is_in
from somnorule.values.quantity import Quantity, UnscorableError
from somnorule.values.table import Table

COMPARISONS: dict[str, Callable[[Any, float], Any]] = {
    "at_least": operator.ge,
    "over": operator.gt,
    "at_most": operator.le,
    "under": operator.lt,
    "equals": operator.eq,
}
_PHRASES = {
    "duration": "it lasts {}",
    "series_length": "its series has a length of {}",
    "interval": "it starts {} after the one before",
    "parts": "the number of its parts is {}",
    "leads": "the number of its leads is {}",
}


class Bounds(Settings):
    at_least: Amount | None = Field(None, description="This value or more.")
    over: Amount | None = Field(None, description="More than this value.")
    at_most: Amount | None = Field(None, description="This value or less.")
    under: Amount | None = Field(None, description="Less than this value.")
    equals: Amount | None = Field(None, description="Exactly this value.")

    def limits(self) -> Iterator[tuple[str, Quantity]]:
        return ((name, limit) for name in COMPARISONS if (limit := getattr(self, name)) is not None)

    def check_bounds(self, unit: str, path: tuple[str, ...] = ()) -> None:
        limits = dict(self.limits())
        if not limits:
            raise SettingError(path, "no bound is given", f"Give one of: {', '.join(COMPARISONS)}.")
        for name, limit in limits.items():
            require_unit(limit, unit, (*path, name))
        lower, upper = (
            limits.get("at_least") or limits.get("over"),
            limits.get("at_most") or limits.get("under"),
        )
        if lower and upper and lower.value > upper.value:
            place = (*path, "at_most" if self.at_most else "under")
            raise SettingError(place, f"nothing lies between {lower} and {upper}", "Put the lower bound lower.")

    def admits(self, values: Column) -> Mask:
        return np.asarray(np.all([COMPARISONS[name](values, limit.value) for name, limit in self.limits()], axis=0))

    def wording(self) -> str:
        return " and ".join(f"{name.replace('_', ' ')} {limit}" for name, limit in self.limits())

    def demand(self) -> str:
        """As it reads in a verdict: '0.5 to 10 s'."""
        limits = dict(self.limits())
        if limits.keys() == {"at_least", "at_most"}:
            return f"{str(self.at_least).partition(' ')[0]} to {self.at_most}"
        return self.wording().replace("equals ", "")


class Condition(Bounds):
    """Bounds for a column of numbers, or the words allowed in a column of text."""

    # Built once here, and not again inside every op.
    model_config = ConfigDict(defer_build=False)

    one_of: tuple[str, ...] | None = Field(None, description="For text: any of these. A bare list means this.")

    def admits(self, values: Column) -> Mask:
        return super().admits(values) if self.one_of is None else is_in(values, self.one_of)

    def wording(self) -> str:
        return super().wording() if self.one_of is None else f"one of {', '.join(self.one_of)}"

    def demand(self) -> str:
        return super().demand() if self.one_of is None else " or ".join(self.one_of)

    def unit(self) -> str:
        return next((limit.unit for _, limit in self.limits()), "")


def _spelt_out(written: object) -> object:
    return {"one_of": written} if isinstance(written, list) else written


Where = dict[str, Annotated[Condition, BeforeValidator(_spelt_out, json_schema_input_type=Condition | list[str])]]


def check_where(where: Mapping[str, Condition], shape: Shape, setting: str = "where") -> None:
    for column, condition in where.items():
        path = (setting, column)
        unit = shape.unit_of(column, path)
        if (unit == TEXT) != (condition.one_of is not None) or (unit == TEXT and any(condition.limits())):
            remedy = "Give a list of words." if unit == TEXT else "Give bounds, such as {at_least: 1}."
            raise SettingError(path, f"'{column}' holds {'text' if unit == TEXT else 'numbers'}", remedy)
        if unit != TEXT:
            condition.check_bounds(shape.number_unit(column, path), path)
        elif column == "label" and shape.labels:
            for word in sorted(set(condition.one_of or ()) - set(shape.labels)):
                raise SettingError(path, f"no event here has the label '{word}'", suggest(word, shape.labels))


def meets(rows: Events | Table, where: Mapping[str, Condition]) -> Mask:
    met = np.ones(len(rows), np.bool_)
    for column, condition in where.items():
        admitted = condition.admits(rows[column])
        if column == "label" and condition.one_of:
            admitted |= _merged_labels_among(rows, set(condition.one_of))
        met &= admitted
    return met


def _merged_labels_among(rows: Events | Table, wanted: set[str]) -> Mask:
    """A classifier's label such as N1+R means one of the two: it is wanted only if both are."""
    labels = rows["label"]
    possible = {*labels.tolist(), *(rows.classes if isinstance(rows, Events) else ())}
    merged = {label: set(label.split("+")) for label in possible - wanted if "+" in label}
    for label, parts in sorted(merged.items()):
        if parts & wanted and not parts <= wanted:
            raise UnscorableError(f"the label {label} does not tell {' from '.join(sorted(parts))}")
    return is_in(labels, [label for label, parts in merged.items() if parts <= wanted])


def word_row(events: Events, where: Mapping[str, Condition], row: int, verb: str = "is required") -> str:
    """Each condition with the row's value: 'it lasts 0.25 s (at least 0.5 s is required)'."""
    one = events.take(np.array([row]))
    findings = []
    for column, condition in where.items():
        measured = word_column(column, _shown(one[column][0], condition))
        findings.append(f"{measured} ({condition.demand()} {verb})")
    return "; ".join(findings)


def word_column(column: str, value: str) -> str:
    return _PHRASES.get(column, f"its {column.replace('_', ' ')} is {{}}").format(value)


def _shown(value: str | float, condition: Condition) -> str:
    """Three digits, or as many more as tell the value from a limit."""
    if isinstance(value, str):
        return value or "none"
    if np.isnan(value):
        return "unknown"
    limits = np.array([limit.value for _, limit in condition.limits()])
    short = float(f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}")
    is_telling = (np.sign(short - limits) == np.sign(value - limits)).all()
    return str(Quantity(short if is_telling else float(value), condition.unit()))
