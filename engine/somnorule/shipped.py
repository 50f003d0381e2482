"""Where the rulesets, models and schemas that come with the product are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

SHIPPED = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parents[1]
"""Inside the package in a wheel; the top of the repository in a checkout."""


def default_rulesets(purpose: str) -> list[str]:
    """The engine names no ruleset: a list beside them says which serve the demo, and which stages a night."""
    return (SHIPPED / "rulesets" / f"{purpose}.txt").read_text("utf-8").split()
