"""Options of the commands that take a cohort or one night."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from somnorule.cli.options import assignments
from somnorule.errors import InputError
from somnorule.readers.night import NightFiles
from somnorule.validation.cohorts import Cohort

CohortOption = Annotated[
    Path | None,
    Option(
        "--cohort",
        metavar="COHORT",
        help="A CSV with the columns id,subject,recording,scoring, or a folder. Without it, name one night's files.",
    ),
]


def named_nights(
    cohort: Path | None,
    recording: Path | None,
    scorings: Sequence[Path] | None,
    channels: Sequence[str] | None,
    lab: Path | None,
    hypnogram: Path | None,
    scorer: str | None,
    jobs: int,
    scheduler: str | None,
) -> Cohort | NightFiles:
    roles = assignments(channels, "--channel")
    if cohort is None and scheduler:
        raise InputError.at("--scheduler", None, "a cluster runs the nights of a cohort", "Give one with --cohort.")
    if cohort is None:
        return NightFiles(recording, tuple(scorings or ()), roles, lab, hypnogram, scorer)
    if recording or scorings or hypnogram:
        remedy = "Leave out RECORDING, -s and --hypnogram: the cohort names each night's files."
        raise InputError.at("--cohort", None, "one night's files are named too", remedy)
    return Cohort.read(cohort, channels=roles, lab=lab, scorer=scorer, jobs=jobs, scheduler=scheduler)
