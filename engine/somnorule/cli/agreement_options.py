"""Options that say how agreement with a scorer is measured."""

from collections.abc import Sequence
from typing import Annotated, Any, cast

from typer import Option

from somnorule.validation.method import Method, duration_of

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


def words(options: Sequence[str] | None) -> tuple[str, ...]:
    """Of an option that is repeated, or holds commas."""
    return tuple(word for option in options or () for word in option.replace(",", " ").split())


def named_method(
    tolerance: str, match: str, window: str | None, stages: list[str] | None, use_unmarked: bool
) -> Method:
    return Method(
        tolerance=duration_of(tolerance, "--tolerance"),
        match=cast(Any, match),
        window=None if window is None else duration_of(window, "--window"),
        stages=tuple("R" if stage.upper() == "REM" else stage.upper() for stage in words(stages)),
        use_unmarked=use_unmarked,
    )
