"""Which standard a ruleset follows, and which ruleset its deviations are counted from."""

from functools import cache
from typing import NamedTuple

import yaml

from somnorule.language.load import load_plan, without_settings
from somnorule.language.plan import Plan
from somnorule.language.sources import shipped_names
from somnorule.shipped import SHIPPED


class Origin(NamedTuple):
    """`base` is the ruleset itself without its settings, or an ancestor. The texts are those of `base`."""

    base: Plan
    standard: str
    citation: str
    methods: str


def origin_of(plan: Plan) -> Origin:
    """A shipped standard comes first, so that a child cannot claim it without listing its deviations."""
    line = [without_settings(plan)]
    while not (is_shipped := _is_shipped(line[-1])) and line[-1].parent:
        line.append(line[-1].parent)
    origins = [_stated(each, is_shipped and each is line[-1]) for each in reversed(line)]
    return next((origin for origin in origins if origin.standard), origins[0])


def _stated(plan: Plan, is_shipped: bool) -> Origin:
    header, added = plan.header, _first_versions().get(plan.name, {}) if is_shipped else {}
    return Origin(plan, *(getattr(header, key) or added.get(key, "") for key in ("standard", "citation", "methods")))


def _is_shipped(plan: Plan) -> bool:
    """A frozen zip of a shipped ruleset counts. An edited copy that kept the name does not."""
    names = shipped_names()
    return plan.reference in names or (plan.name in names and _shipped_digest(plan.name) == plan.digest)


@cache
def _shipped_digest(name: str) -> str:
    return load_plan(name).digest


@cache
def _first_versions() -> dict[str, dict[str, str]]:
    return dict(yaml.safe_load((SHIPPED / "rulesets" / "first-versions.yaml").read_bytes()))
