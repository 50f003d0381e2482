"""What the user has told us about their files, on the command line or in a lab file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Literal, NamedTuple

from somnorule.values.spans import Spans
from somnorule.values.warnings import InputWarning
from somnorule.vocabulary import Declarations, Vocabulary, shipped_vocabulary

DateOrder = Literal["day_first", "month_first"]
UNSCORED = "unscored"
IGNORED = "ignore"


class RecordedTime(NamedTuple):
    """What some formats must know of the recording to place their rows.

    Times count from the start of the whole recording, also where it was cropped in memory.
    `header_delay` is how long after its header's start the first record of an EDF+D lies.
    `days` are the dates that its start may have.
    """

    spans: Spans
    header_delay: int = 0
    clock: int | None = None
    days: tuple[date, ...] = ()

    @property
    def cropped(self) -> int:
        return int(self.spans.onset[0])

    @property
    def end(self) -> int:
        return int(self.spans.end[-1])


class HeldScoring(NamedTuple):
    """A scoring that a program holds in memory, as the text that it would be saved as."""

    content: bytes
    warnings: tuple[InputWarning, ...] = ()


@dataclass(frozen=True)
class Conventions:
    """`channels` holds the labels to try for a role, in order. `units`, `events` and `stages` have folded keys.

    `columns` has the name or the number of a table's column for each thing that it may hold.
    `held` has the scorings that are in no file, by the names that stand for their paths.
    """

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
    time_zone: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)
    time_unit: str | None = None
    recorded: RecordedTime | None = None
    held: Mapping[Path, HeldScoring] = field(default_factory=dict, repr=False)
    vocabulary: Vocabulary = field(default_factory=shipped_vocabulary)

    def declaring(self, declarations: Declarations) -> "Conventions":
        """With a ruleset's own roles and kinds. The lab's labels are still tried first."""
        return replace(self, vocabulary=self.vocabulary.with_(declarations))
