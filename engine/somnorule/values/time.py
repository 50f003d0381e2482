"""Times are integer microseconds from the recording's start, so that differences are exact."""

from decimal import Decimal

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE


def microseconds(seconds: float | str | Decimal) -> int:
    return round(Decimal(str(seconds)) * SECOND)


def seconds_text(time: int) -> str:
    """Seconds with no rounding and no trailing zeros: 149.329688, 30."""
    whole, fraction = divmod(abs(int(time)), SECOND)
    return f"{'-' if time < 0 else ''}{whole}.{fraction:06d}".rstrip("0").rstrip(".")
