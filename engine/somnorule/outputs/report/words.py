"""Names, numbers and times as the report prints them."""

import math

from somnorule.ops.shapes import TEXT
from somnorule.values.night import Night
from somnorule.values.time import SECOND


def unit_text(unit: str) -> str:
    return unit.replace("uV", "µV").replace("^2", "²")


def titled(name: str) -> str:
    """A stage's name is the one abbreviation that a table's name is likely to hold."""
    text = " ".join(word.upper() if word in ("rem", "nrem") else word for word in name.split("_"))
    return text[:1].upper() + text[1:]


def heading(name: str, unit: str) -> str:
    unit = "" if unit == TEXT else unit_text(unit)
    return f"{name} ({unit})" if name and unit else name or unit


def cell_text(value: object) -> str:
    if not isinstance(value, float | int):
        return "–" if value is None else str(value)
    return "–" if not math.isfinite(value) else f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def time_of_day(night: Night) -> float | None:
    """Seconds from midnight to the recording's start, if that is known."""
    return None if night.clock is None else night.clock / SECOND


def clock_text(night: Night, seconds: float) -> str:
    """By the clock where the night has one, and otherwise from its start."""
    start = time_of_day(night)
    minutes, second = divmod(math.floor(max(seconds, 0) if start is None else (start + seconds) % 86400), 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{second:02d}"
