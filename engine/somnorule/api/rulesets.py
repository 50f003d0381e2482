"""A ruleset, and what can be done with one."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TypeAlias

from somnorule.api.arguments import File
from somnorule.language.load import RulesetName, load_plan


class Ruleset:
    """A checked ruleset: a shipped id, id@version, a YAML file or a frozen zip. `settings` change its params."""

    def __init__(self, ruleset: "RulesetLike", settings: Mapping[str, object] | None = None) -> None:
        self._plan = load_plan(ruleset_name(ruleset), settings)


RulesetLike: TypeAlias = File | Ruleset


def ruleset_name(ruleset: RulesetLike) -> RulesetName:
    return ruleset._plan if isinstance(ruleset, Ruleset) else ruleset


def ruleset_names(rulesets: RulesetLike | Iterable[RulesetLike]) -> list[RulesetName]:
    return list(map(ruleset_name, [rulesets] if isinstance(rulesets, str | PathLike | Ruleset) else rulesets))
