"""A checked ruleset. Nothing after this point sees YAML."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from somnorule.language.schema import Input, Param, RulesetHeader
from somnorule.language.sources import Source
from somnorule.ops.base import Op
from somnorule.ops.core.names import in_force
from somnorule.ops.core.shapes import Shape
from somnorule.vocabulary import Declarations, Vocabulary

if TYPE_CHECKING:
    from somnorule.language.example_schema import Example
    from somnorule.language.models.train_schema import TrainSection

WARNING_PREFIX = "warning:"
"""Warnings are steps too. No name in a ruleset can clash with one that starts like this."""

_PRESENTATION = {"emit", "table", "show_table", "unit"}
_NAME_IN_FORMULA = re.compile(r"[\w.]++(?!\()")


def metric_of(key: str) -> str:
    """`index` for the figure `index[N2]`."""
    return key.partition("[")[0]


def sha256_of_json(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def settings_of(definition: Op | Input) -> dict[str, Any]:
    """In base units, without prose. Defaults are left out, so that a new setting changes no digest."""
    settings = definition.model_dump(mode="json", exclude_defaults=True, by_alias=True)
    return {"op": definition.name, **settings, **definition.pinned()} if isinstance(definition, Op) else settings


def declared_meaning(declarations: Declarations) -> dict[str, Any]:
    without_prose = {"__all__": {"doc"}}
    return declarations.model_dump(
        mode="json", exclude_unset=True, exclude=dict.fromkeys(("roles", "kinds"), without_prose)
    )


def name_free_settings(definition: Op | Input, digests: Mapping[str, str]) -> dict[str, Any]:
    """The settings that compute a value, with a digest in place of each step that they name."""
    settings = {key: value for key, value in settings_of(definition).items() if key not in _PRESENTATION}
    for (*path, last), reference in definition.references() if isinstance(definition, Op) else []:
        holder: Any = settings
        for part in path:
            holder = holder[part]
        if not path and last not in settings:
            continue
        holder[last] = _renamed(holder[last], reference, digests[reference])
    return settings


def _renamed(setting: str, name: str, digest: str) -> str:
    """The setting is the name itself, or a formula that holds it."""
    if setting == name:
        return digest
    return _NAME_IN_FORMULA.sub(lambda found: digest if found[0] == name else found[0], setting)


@dataclass(frozen=True)
class Step:
    """An input, a step or a metric. `needs` maps each name in its settings to that step's name in the plan.

    `fingerprint` covers all that computes the value, and no name. `key` also covers the names under which
    events were dropped: steps with one key, in any plans, run once. `doubts` are the steps that a warning is about.
    """

    name: str
    definition: Op | Input
    shape: Shape
    needs: Mapping[str, str]
    params: tuple[str, ...]
    fingerprint: str
    key: str
    doubts: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        name: str,
        definition: Op | Input,
        shape: Shape,
        params: Iterable[str],
        earlier: Mapping[str, "Step"],
        needs: Mapping[str, str] | None = None,
    ) -> "Step":
        if needs is None:
            references = definition.references() if isinstance(definition, Op) else []
            needs = {str(reference): str(reference) for _, reference in references}
        settings = name_free_settings(definition, {ref: earlier[need].fingerprint for ref, need in needs.items()})
        step = cls(name, definition, shape, needs, tuple(dict.fromkeys(params)), sha256_of_json(settings), key="")
        return step.keyed(earlier)

    def keyed(self, earlier: Mapping[str, "Step"]) -> "Step":
        op = self.op
        if op is None or (self.shape.kind == "signal" and not op.own_words()):
            return replace(self, key=self.fingerprint)
        before = [earlier[name] for name in self.needs.values()]
        words = [self.name if op.drops else "", op.own_words()]
        if self.shape.kind != "events":
            words += [self.name, *(step.title for step in before)]
        return replace(
            self, key=sha256_of_json([self.fingerprint, words, bool(op.emit), [step.key for step in before]])
        )

    @property
    def is_warning(self) -> bool:
        return WARNING_PREFIX in self.name

    @property
    def warning_name(self) -> str:
        """A warning as examples name it: `restless`, or `checks.restless` for one under `uses`."""
        return self.name.replace(WARNING_PREFIX, "")

    @cached_property
    def op(self) -> Op | None:
        return self.definition if isinstance(self.definition, Op) else None

    @property
    def rows(self) -> str:
        """How its events come about, as `Op.rows` says. Those of an input are a scorer's."""
        return self.op.rows if self.op else "scored"

    @property
    def shown_as(self) -> str:
        return self.op.shown_as if self.op else "usual"

    @property
    def unit(self) -> str:
        """The unit in which its number is reported."""
        return (self.op and self.op.reported_unit) or self.shape.shown_in or self.shape.unit

    @property
    def title(self) -> str:
        if self.op and self.op.title:
            return self.op.title
        return self.name.rpartition(".")[2].removeprefix(WARNING_PREFIX).replace("_", " ")

    @property
    def clause(self) -> str:
        return self.definition.clause if isinstance(self.definition, Op) else self.definition.doc

    @property
    def is_own(self) -> bool:
        """False for a step of a ruleset under `uses`."""
        return "." not in self.name


@dataclass(frozen=True)
class Plan:
    """`steps` are in an order in which they can run. `document` is the ruleset with `extends` resolved.

    `declarations` are its own roles and kinds, and those of the rulesets under `uses`. `ancestors` are the
    id@version of all that it extends. `source`, `settings`, `lab_vocabulary` and `untrained` are what it was
    loaded with.
    """

    header: RulesetHeader
    params: Mapping[str, Param]
    steps: Mapping[str, Step]
    metrics: tuple[str, ...]
    uses: Mapping[str, "Plan"]
    document: Mapping[str, Any]
    source: Source = field(compare=False, repr=False)
    settings: Mapping[str, object]
    declarations: Declarations
    lab_vocabulary: Vocabulary = field(repr=False)
    ancestors: tuple[str, ...] = ()
    train: "TrainSection | None" = None
    untrained: bool = False
    load_parent: Callable[[], "Plan | None"] | None = None
    variants: dict[str, "Plan"] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def reference(self) -> str:
        return self.source.name

    @property
    def id(self) -> str:
        return self.header.id

    @property
    def version(self) -> str:
        return self.header.version

    @property
    def title(self) -> str:
        return self.header.title

    @property
    def description(self) -> str:
        return self.header.description

    @cached_property
    def examples(self) -> tuple["Example", ...]:
        from somnorule.language.example_schema import Examples

        with in_force(self.vocabulary):
            return Examples(examples=self.document.get("examples", ())).examples

    @cached_property
    def parent(self) -> "Plan | None":
        """The ruleset that this one `extends`, as it is without the child."""
        return self.load_parent() if self.load_parent else None

    @property
    def name(self) -> str:
        return f"{self.id}@{self.version}"

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of what can change a result. Prose, key order and the choice of units leave it alone."""
        steps = {name: settings_of(step.definition) for name, step in self.steps.items()}
        meaning: dict[str, Any] = {"steps": steps, "metrics": sorted(self.metrics)}
        if bound := self._bound_inputs():
            meaning["bound"] = bound
        if self.declarations:
            meaning["declared"] = declared_meaning(self.declarations)
        return sha256_of_json(meaning)

    @property
    def vocabulary(self) -> Vocabulary:
        return self.lab_vocabulary.with_(self.declarations)

    def _bound_inputs(self) -> dict[str, str]:
        """What stands in for the inputs of the rulesets under `uses`."""
        bound: dict[str, str] = {}
        for name, step in self.steps.items():
            alias = name[: name.rfind(".") + 1]
            bound |= {alias + ref: need for ref, need in step.needs.items() if need != alias + ref}
        return bound

    @property
    def warnings(self) -> list[Step]:
        """The warnings that it declares, and those of the rulesets under `uses` that bear on its steps."""
        return [step for step in self.steps.values() if step.is_warning]

    @property
    def outputs(self) -> list[str]:
        """The steps that a result shows: metrics, events, tables and notes."""
        return [
            name
            for name, step in self.steps.items()
            if step.is_own and step.op and (name in self.metrics or step.op.emit or step.op.table or step.op.note)
        ]

    def metric_step(self, key: str) -> Step:
        """The step behind a figure such as `index`, or `index[N2]` for one of its groups."""
        return self.steps[metric_of(key)]

    def title_of(self, key: str) -> str:
        """What people call a figure or a step. Without a title, its name in plain words."""
        name, _, group = key.partition("[")
        title = self.steps[name].title
        return f"{title}, {group.removesuffix(']')}" if group else title

    def unit_of(self, metric: str) -> str:
        return self.metric_step(metric).unit

    @property
    def stand_in_kinds(self) -> frozenset[str]:
        """The kinds of scored event that can stand in for any of its steps."""
        return frozenset(kind for step in self.steps.values() if step.op for kind in step.op.stand_in_kinds)

    def ancestry(self, names: Iterable[str]) -> list[str]:
        """These steps and all that they rest on, in running order."""
        return ancestry(self.steps, names)


def ancestry(steps: Mapping[str, Step], names: Iterable[str]) -> list[str]:
    reached = set(names)
    for name in reversed(list(steps)):
        if name in reached:
            reached.update(steps[name].needs.values())
    return [name for name in steps if name in reached]
