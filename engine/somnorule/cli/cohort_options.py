"""Options of the commands that run many nights."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

_COHORT = "A CSV with the columns id,subject,recording,scoring, or a folder whose files pair by name."

CohortArgument = Annotated[Path, Argument(metavar="COHORT", help=_COHORT, show_default=False)]
CohortOption = Annotated[Path, Option("--cohort", metavar="COHORT", help=_COHORT, show_default=False)]
OptionalCohortOption = Annotated[
    Path | None, Option("--cohort", metavar="COHORT", help=f"{_COHORT} Without it, name one night's files.")
]
JobsOption = Annotated[int, Option("-j", "--jobs", metavar="N", help="Run this many nights at once on this machine.")]
SchedulerOption = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Run the nights on this Dask cluster. Needs the extra `cluster`."),
]
