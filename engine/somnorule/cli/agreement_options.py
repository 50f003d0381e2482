"""Options that say how agreement with a scorer is measured."""

from typing import Annotated

from typer import Option

ReferenceOption = Annotated[
    list[str] | None,
    Option(
        "--reference",
        metavar="FILE",
        help="The reference scorer's file; with --cohort, the column that holds it. May be repeated. "
        "By default the column `reference`, or else the night's own scoring.",
    ),
]
ToleranceOption = Annotated[
    str, Option("--tolerance", metavar="TIME", help="How far apart two events may be, to pair.")
]
MatchOption = Annotated[
    str, Option("--match", metavar="onset|overlap", help="Apply the tolerance to the onsets, or to the gap between.")
]
WindowOption = Annotated[
    str | None,
    Option("--window", metavar="TIME", help="Window for kappa. By default the ruleset's, or 3 s; 30 s for stages."),
]
StagesOption = Annotated[
    list[str] | None,
    Option("--stages", metavar="N2,N3", help="Compare only in these. By default R for RWA marks, and otherwise all."),
]
UseUnmarkedOption = Annotated[
    bool, Option("--use-unmarked", help="Take a scoring with no mark of a kind to say that there is none.")
]
