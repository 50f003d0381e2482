"""A number with a unit, or none with a reason."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from somnorule.errors import suggest

# Each unit's base unit, and its size in that base.
UNITS: dict[str, tuple[str, Decimal]] = {
    "": ("", Decimal(1)),
    "%": ("%", Decimal(1)),
    "ms": ("s", Decimal("0.001")),
    "s": ("s", Decimal(1)),
    "min": ("s", Decimal(60)),
    "h": ("s", Decimal(3600)),
    "nV": ("uV", Decimal("0.001")),
    "uV": ("uV", Decimal(1)),
    "mV": ("uV", Decimal(1000)),
    "V": ("uV", Decimal(1_000_000)),
    "uV^2": ("uV^2", Decimal(1)),
    "Hz": ("Hz", Decimal(1)),
    "kHz": ("Hz", Decimal(1000)),
    "/h": ("/h", Decimal(1)),
    "/min": ("/h", Decimal(60)),
    "/s": ("/h", Decimal(3600)),
}
_MEASURES = {
    "": "a plain number",
    "%": "a percentage, such as '50 %'",
    "s": "a time, such as '10 s'",
    "uV": "a voltage, such as '8 uV'",
    "uV^2": "a power, such as '4 uV^2'",
    "Hz": "a frequency, such as '10 Hz'",
    "/h": "a rate, such as '15 /h'",
}
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(\D\S*)?")
_LARGEST = Decimal("1e12")


@dataclass(frozen=True)
class Missing:
    """What stands in place of any value that cannot be had. It spreads to every step that needs it."""

    reason: str


class UnscorableError(Exception):
    """Raised inside an op that meets something it cannot judge. The step's result is then Missing."""


@dataclass(frozen=True)
class Quantity:
    value: float
    unit: str = ""

    def to(self, unit: str) -> "Quantity":
        if unit == self.unit:
            return self
        return Quantity(float(Decimal(str(self.value)) * UNITS[self.unit][1] / UNITS[unit][1]), unit)

    def in_base_unit(self) -> "Quantity":
        return self.to(base_unit(self.unit))

    def __str__(self) -> str:
        return f"{self.value:.6g} {self.unit}".strip()


def readable(value: float, unit: str = "") -> str:
    """A measured value for people: three digits, or the whole number if that has more."""
    if math.isnan(value):
        return "unknown"
    number = f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{number} {unit}".strip()


def figure_text(value: float) -> str:
    """A figure as a lab reports it: 62.7, 5.3, 0.78, 412."""
    if value == int(value) or abs(value) >= 1000:
        return f"{value:.0f}"
    return f"{value:.1f}" if abs(value) >= 2 else f"{value:.2f}" if abs(value) >= 0.1 else f"{value:.2g}"


def base_unit(unit: str) -> str:
    return UNITS[unit][0] if unit in UNITS else unit


def describe_unit(unit: str) -> str:
    return _MEASURES.get(base_unit(unit), f"a value in {unit}")


def parse_quantity(written: object, expected_unit: str | None = None) -> Quantity:
    """Read '8 µV' or a number into base units. A ValueError holds the cause, a newline and the remedy."""
    wanted = "a number with its unit" if expected_unit is None else describe_unit(expected_unit)
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise ValueError(f"{str(written).lower()[:40]} is not a number\nWrite {wanted}.")
    return _parsed(str(written), expected_unit, wanted)


@lru_cache(maxsize=1024)
def _parsed(written: str, expected_unit: str | None, wanted: str) -> Quantity:
    text = written.strip().replace("µ", "u").replace("μ", "u")
    if re.match(r"[-+]?\d+,\d", text):
        raise ValueError(f"'{written}' has a decimal comma\nUse a point: '{text.replace(',', '.')}'.")
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if match is None:
        raise ValueError(f"'{written}' is not a number with a unit\nWrite {wanted}.")
    unit = match[2] or ""
    if unit not in UNITS:
        fitting = [name for name in UNITS if name and expected_unit in (None, base_unit(name))]
        remedy = suggest(unit, fitting) if fitting else f"Write {wanted}."
        raise ValueError(f"'{written}' has the unknown unit '{unit}'\n{remedy}")
    base, size = UNITS[unit]
    if expected_unit is not None and base != expected_unit:
        fault = "has the wrong unit" if unit else "has no unit"
        raise ValueError(f"'{written}' {fault}\nWrite {wanted}.")
    value = Decimal(match[1]) * size
    if abs(value) > _LARGEST:
        raise ValueError(f"'{written}' is too large\nWrite {wanted}.")
    return Quantity(float(value), base)
