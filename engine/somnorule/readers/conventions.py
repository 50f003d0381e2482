"""What the user has told us about their files, on the command line or in a lab file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

DateOrder = Literal["day_first", "month_first"]
UNSCORED = "unscored"
IGNORED = "ignore"


@dataclass(frozen=True)
class Conventions:
    """`channels` holds the labels to try for a role, in order. Other mappings have folded keys."""

    channels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    events: Mapping[str, str] = field(default_factory=dict)
    stages: Mapping[str, str] = field(default_factory=dict)
    scorer: str | None = None
    mains: float | None = None
    date_order: DateOrder | None = None
    epoch: int | None = None
    ignore_dates: bool = False
    allow_partial_overlap: bool = False
