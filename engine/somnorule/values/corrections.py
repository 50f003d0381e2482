"""What a reviewer changed on a night. It is stated in time, so it outlives a change of ruleset."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from somnorule.values.events import Events
from somnorule.values.quantity import Missing, Quantity

Action = Literal["add", "reject", "restore", "reviewed", "sign"]

REVIEWER = "reviewer"
"""Stands in place of a step's name for the events that a correction dropped."""
KIND_JOINER = "+"


@dataclass(frozen=True)
class Correction:
    """One row of a corrections file. `channel` is a role, a lead's label, several joined by "+", or "" for all.

    The rows that one key press made share their `edit` number. `recording` is the start of the recording's hash.
    A `sign` row names one thing that was signed, in `kind`, `label` and `sha256`. A `reviewed` row may name the
    ruleset that was on show, in `label` and `sha256`. `others` are the cells of a user's own columns.
    """

    action: Action
    kind: str = ""
    onset: int = 0
    end: int = 0
    channel: str = ""
    label: str = ""
    reviewer: str = ""
    time: str = ""
    blind: bool = False
    edit: int | None = None
    sha256: str = ""
    recording: str = ""
    others: Mapping[str, str] = field(default_factory=dict, repr=False)
    line: int = field(default=0, repr=False)

    @property
    def kinds(self) -> list[str]:
        """A `reviewed` row may name several, or none for all."""
        return [kind for kind in self.kind.split(KIND_JOINER) if kind]

    @property
    def by(self) -> str:
        return self.reviewer or "the reviewer"


@dataclass(frozen=True, eq=False)
class Corrections:
    """A corrections file, with its rows in the order in which they take effect. `remarks` are its comment lines.

    `uncorrected` is the night's scoring as it was read, once the corrections have been applied to that night.
    """

    name: str
    sha256: str = ""
    rows: tuple[Correction, ...] = ()
    remarks: tuple[str, ...] = ()
    uncorrected: Events | None = None

    def doing(self, *actions: Action) -> list[Correction]:
        return [row for row in self.rows if row.action in actions]

    @property
    def edits(self) -> list[Correction]:
        return self.doing("add", "reject", "restore")


class SignOff(NamedTuple):
    """A record of who accepted a result, and when. It is void if there are `changes` since."""

    reviewer: str
    time: str
    hashes: tuple[Correction, ...]
    changes: tuple[str, ...] = ()


class Review(NamedTuple):
    """What a corrected result adds: the figures as they are without corrections, and the latest sign-off."""

    automatic: Mapping[str, Quantity | Missing]
    sign_off: SignOff | None = None
