"""One night as the interpreter sees it, wherever it was read from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple, Protocol

import numpy as np

from somnorule.values.corrections import Corrections
from somnorule.values.events import Events
from somnorule.values.quantity import Missing
from somnorule.values.signal import Channel
from somnorule.values.spans import Spans
from somnorule.values.warnings import InputWarning


class SourceFile(NamedTuple):
    """A file behind a result. Its identity holds no folder, so that a result is the same wherever it is made."""

    kind: Literal["recording", "scoring", "lab", "corrections"]
    name: str
    sha256: str
    path: Path | None = None

    def identity(self) -> dict[str, str]:
        return {"kind": self.kind, "name": self.name, "sha256": self.sha256}


class LeadNeeds(NamedTuple):
    """What a ruleset asks of a lead. With `in_microvolts` off, any unit or none will do.

    `unit` is that of the role: uV, % or none. `warn_flat` is off for a ruleset that deals with flat time itself.
    """

    in_microvolts: bool = True
    min_rate: float | None = None
    coarsest_step: float | None = None
    unit: str = "uV"
    warn_flat: bool = True


class LeadReading(NamedTuple):
    """A lead's samples, or why it cannot be scored (flat, too coarse), and what was seen of its quality."""

    channel: Channel | Missing
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()


class Lead(NamedTuple):
    """A lead chosen for a role from the header alone. `read` may be called from any thread."""

    role: str
    label: str
    rate: float
    read: Callable[[], LeadReading]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class Recording(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def spans(self) -> Spans:
        """The time that was recorded: one span, or several where the recording has gaps."""

    def lead(self, role: str, needs: LeadNeeds) -> Lead | None:
        """None if no lead fits the role; InputError if two do, or if the one that fits fails `needs`."""

    def how_to_name(self, role: str) -> str:
        """The remedy for a role with no lead: the labels that there are, and how to choose one."""


def no_scoring() -> Events:
    return Events.build(columns={"kind": np.empty(0, dtype=object), "subtype": np.empty(0, dtype=object)})


@dataclass(frozen=True)
class Night:
    """A recording, a scoring or both, on one time axis that starts at the recording's first sample.

    `scoring` has the columns `kind` and `subtype`. A stage's label is one of STAGES; stage rows never
    overlap, runs of one stage are merged, and unscored time has no row. They are not cut to the recording,
    since a run's onset anchors its epochs. Other events keep the scorer's label. Their channel is a role, ""
    for no lead, or the lead's own label where it has no role.

    `clock` is the start in microseconds after midnight, which may be known where the date is not.
    `stages_predicted_by` names the ruleset behind the stages where no scorer gave them.
    """

    recording: Recording | None = None
    scoring: Events = field(default_factory=no_scoring)
    start: datetime | None = None
    clock: int | None = None
    mains: float | None = None
    sources: tuple[SourceFile, ...] = ()
    notes: tuple[str, ...] = ()
    stages_predicted_by: str | None = None
    warnings: tuple[InputWarning, ...] = ()
    corrections: Corrections | None = None

    @property
    def hypnogram(self) -> Events:
        return self.scoring.take(self.scoring["kind"] == "stage")
