"""From a ruleset's name to its plan, with every fault in it reported at once."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from somnorule.errors import InputError, Mismatch, Problem, suggest
from somnorule.files.yaml import Node, parse_yaml
from somnorule.files.yaml_errors import validate
from somnorule.language.check_steps import StepChecker
from somnorule.language.inheritance import inherit
from somnorule.language.params import Substitution, checked_param, setting_node, with_passed_params
from somnorule.language.plan import Plan, Step
from somnorule.language.schema import Param, RulesetFile, RulesetHeader
from somnorule.language.sources import Source, find_source
from somnorule.ops.core.names import in_force, vocabulary_in_force
from somnorule.ops.model_ops import ModelOp
from somnorule.vocabulary import Declarations, Vocabulary

if TYPE_CHECKING:
    from somnorule.language.models.train_schema import TrainSection

MAX_CHAIN = 16
MAX_FILES = 64
MAX_PLANS = 200
_VARIANTS_KEPT = 2

T = TypeVar("T")
RulesetName = str | PathLike[str] | Plan


def load_plan(ruleset: RulesetName, settings: Mapping[str, object] | None = None, *, untrained: bool = False) -> Plan:
    """`ruleset` is a shipped id, id@version, a YAML file, a frozen zip or a plan. `settings` change params.

    With `untrained`, a model may be absent or no longer fit its features. Its step then cannot be run.
    """
    return load_plans([ruleset], settings, untrained=untrained)[0]


def with_params(plan: Plan, settings: Mapping[str, object]) -> Plan:
    """Many examples set the same params, so the plan keeps its latest variants."""
    if not settings:
        return plan
    key = repr(settings)
    plan.variants[key] = plan.variants.pop(key) if key in plan.variants else load_plan(plan, settings)
    if len(plan.variants) > _VARIANTS_KEPT:
        del plan.variants[next(iter(plan.variants))]
    return plan.variants[key]


def without_settings(plan: Plan) -> Plan:
    """The ruleset as its files have it. It is for describing only: its models may be absent."""
    if not plan.settings:
        return plan
    loader = _Loader([], True, plan.lab_vocabulary)
    return loader.attempt(loader._load, plan.source, {}) or plan


def load_plans(
    rulesets: Sequence[RulesetName], settings: Mapping[str, object] | None = None, *, untrained: bool = False
) -> list[Plan]:
    """Each setting applies to every ruleset that has the param, and is an error if none has."""
    if not rulesets:
        raise InputError.at("", None, "there is no ruleset", "Give one or more.")
    problems: list[Problem] = []
    values = {name: setting_node(name, value) for name, value in (settings or {}).items()}
    loaders = [_Loader(problems, untrained, vocabulary_in_force()) for _ in rulesets]
    plans = [loader.attempt(loader.load, name, values) for loader, name in zip(loaders, rulesets, strict=True)]
    if all(loader.resolved for loader in loaders):
        known = set().union(*(loader.param_names for loader in loaders))
        for name in sorted(values.keys() - known):
            problems.append(values[name].problem(f"no ruleset here has a param '{name}'", suggest(name, known)))
    if problems:
        raise InputError(*sorted(problems, key=lambda problem: (problem.file, str(problem.place).zfill(9))))
    return [plan for plan in plans if plan]


class _Resolved(NamedTuple):
    """A ruleset laid over its ancestors. `first_values` has each param's value where it was declared."""

    source: Source
    document: Node
    first_values: Mapping[str, object]
    own_params: Mapping[str, Node]
    parent: "_Resolved | None" = None

    @property
    def ancestors(self) -> tuple[str, ...]:
        if self.parent is None:
            return ()
        name, version = (self.parent.document.nearest([key]).value for key in ("id", "version"))
        return (f"{name}@{version}", *self.parent.ancestors)


class _Loader:
    def __init__(self, problems: list[Problem], untrained: bool, lab_vocabulary: Vocabulary) -> None:
        self._untrained, self._lab_vocabulary = untrained, lab_vocabulary
        self._models: dict[str, Any] = {}
        self.param_names: set[str] = set()
        self.resolved = False
        self._problems = problems
        self._sources: dict[str, Source] = {}
        self._resolutions: dict[str, _Resolved] = {}
        self._plans_made = 0
        self._home = Source("", Path("ruleset"))

    def attempt(self, work: Callable[..., T], *arguments: object) -> T | None:
        try:
            return work(*arguments)
        except InputError as error:
            self._problems += error.problems
            return None

    def load(self, ruleset: RulesetName, values: Mapping[str, Node]) -> Plan | None:
        if not isinstance(ruleset, Plan):
            return self._load(find_source(str(ruleset)), values)
        self.resolved, self.param_names = True, set(ruleset.params)
        if not (changed := _among(values, ruleset.params)):
            return ruleset
        self._untrained |= ruleset.untrained
        self._lab_vocabulary = ruleset.lab_vocabulary
        earlier = {name: setting_node(name, value) for name, value in ruleset.settings.items()}
        return self._load(ruleset.source, earlier | changed)

    def _load(self, source: Source, values: Mapping[str, Node]) -> Plan | None:
        self._home = source.in_working_folder()
        resolved = self._resolve(source, ())
        self.resolved = True
        self._home = next((source for source in self._sources.values() if source.archive), self._home)
        self.param_names = set(resolved.document.section("params"))
        plan = self._plan(resolved, values, ())
        if plan and (archive := resolved.source.archive) and not plan.settings and plan.digest != archive.digest:
            cause = f"the ruleset has the digest {plan.digest}, and was frozen with {archive.digest}"
            self._problems.append(Mismatch(source.name, None, cause, "Freeze the original ruleset again."))
        self.param_names = set(plan.params) if plan else self.param_names
        return plan

    def _resolve(self, source: Source, chain: tuple[Source, ...]) -> _Resolved:
        self._sources[source.name] = source
        own, faults = _parsed(source.read(), source.name)
        self._problems += faults
        if not own.entries:
            remedy = "A ruleset starts with `format: 1`, `id` and `version`; `somnorule new` writes one."
            raise InputError(own.problem("this is not a ruleset", remedy))
        self.attempt(validate, RulesetHeader, own.holding(_among(own.entries, RulesetHeader.model_fields)))
        link = own.entries.get("extends")
        parent = self._follow(link, (*chain, source)) if link and link.value is not None else None
        inherited = parent.document.section("params") if parent else {}
        for alias, use in own.section("uses").items():
            if "pass_params" in use.entries and _passes_params(use.entries["pass_params"]):
                offered = self._follow(use, (*chain, source)).document.section("params")
                own = with_passed_params(own, alias, offered, inherited)
        declared = {name: node.nearest(["value"]).plain() for name, node in own.section("params").items()}
        if link is None or parent is None:
            return _Resolved(source, own, declared, own.section("params"))
        if "digest" in link.entries:
            self._check_pin(link, self._plan(parent, {}, (*chain, source)))
        document = inherit(parent.document, own, self._problems)
        return _Resolved(source, document, declared | dict(parent.first_values), own.section("params"), parent)

    def _follow(self, link: Node, chain: tuple[Source, ...]) -> _Resolved:
        reference = link.nearest(["ruleset"])
        if not isinstance(reference.value, str):
            raise InputError(reference.problem("this does not name a ruleset", "Write one id@version, or one path."))
        source = find_source(reference.value, self._named_in(reference), reference)
        if any(source.is_same(earlier) for earlier in chain):
            names = " -> ".join(each.name for each in (*chain, source))
            raise InputError(link.problem(f"these rulesets need each other in a cycle: {names}", "Break the cycle."))
        if len(chain) > MAX_CHAIN or len(self._sources) > MAX_FILES or self._plans_made > MAX_PLANS:
            cause = f"`extends` and `uses` go past the limit of {MAX_CHAIN} levels or {MAX_FILES} files"
            raise InputError(link.problem(cause, "Merge some of the rulesets: `somnorule show` prints one whole."))
        if source.name not in self._resolutions:
            self._resolutions[source.name] = self._resolve(source, chain)
        return self._resolutions[source.name]

    def _named_in(self, path: Node) -> Source:
        """A path from --set or from an example is in no file. It is relative to the working folder, or to the zip."""
        return self._sources.get(path.file, self._home)

    def _check_pin(self, link: Node, plan: Plan | None) -> None:
        pin = link.entries["digest"]
        if plan and not plan.digest.startswith(str(pin.value)):
            cause = f"{plan.name} has the digest {plan.digest}, not the pinned {pin.value}"
            self._problems.append(pin.problem(cause, "See what changed with `somnorule diff`, then pin the new one."))

    def _plan(self, resolved: _Resolved, values: Mapping[str, Node], chain: tuple[Source, ...]) -> Plan | None:
        faults_before = len(self._problems)
        self._plans_made += 1
        document = _with_values(resolved.document, values)
        declarations = document.section("params")
        params = {
            name: self.attempt(checked_param, name, node, resolved.first_values.get(name))
            for name, node in declarations.items()
        }
        nodes = {name: declarations[name].entries["value"] if param else None for name, param in params.items()}
        handed_on = Substitution(nodes, self._problems)
        used = {
            alias: self.attempt(self._used_plan, handed_on.fill(link), (*chain, resolved.source))
            for alias, link in document.section("uses").items()
        }
        declared = self._declared(document, used)
        vocabulary = self._lab_vocabulary.with_(declared)
        checker = StepChecker(document, nodes, used, self._problems, self._give_model)
        with in_force(vocabulary):
            ruleset = self.attempt(validate, RulesetFile, document)
            # Scoring needs no example, and those that ship are known to be well formed.
            if not resolved.source.is_shipped and "examples" in document.entries:
                self.attempt(_check_examples, document)
            steps = checker.check()
        written_training = handed_on.fill(document.entries["train"]) if ruleset and ruleset.train else None
        read = checker.params_read | set(handed_on.used)
        for name in sorted((resolved.own_params.keys() & params.keys()) - read):
            cause = f"no step reads the param '{name}', so it would change nothing"
            self._problems.append(resolved.own_params[name].problem(cause, f"Use it as ${name}, or remove it."))
        if ruleset is None or len(self._problems) > faults_before or not all(used.values()):
            return None
        with in_force(vocabulary):
            training = _training(written_training, steps) if written_training else None
        live: dict[str, Param] = {name: param for name, param in params.items() if param and name in read}
        written = {key: value for key, value in document.plain().items() if key != "extends"}
        plan = Plan(
            header=RulesetHeader.model_construct(**_among(vars(ruleset), RulesetHeader.model_fields)),
            params=live,
            steps=steps,
            metrics=tuple(ruleset.metrics),
            uses={alias: plan for alias, plan in used.items() if plan},
            document=written | ({"params": _among(written["params"], live)} if params else {}),
            source=resolved.source,
            settings={name: node.plain() for name, node in _among(values, live).items()},
            declarations=declared,
            lab_vocabulary=self._lab_vocabulary,
            ancestors=resolved.ancestors,
            train=training,
            untrained=self._untrained,
            load_parent=partial(self._parent_plan, resolved.parent) if resolved.parent else None,
        )
        if not (plan.outputs or plan.header.building_block):
            raise InputError(document.problem("the ruleset gives no result", "Add `metrics`, or `extends` a parent."))
        return plan

    def _declared(self, document: Node, used: Mapping[str, Plan | None]) -> Declarations:
        declared = Declarations()
        for plan in filter(None, used.values()):
            declared = declared.with_(plan.declarations)
        if written := _among(document.entries, Declarations.model_fields):
            declared = declared.with_(self.attempt(validate, Declarations, document.holding(written)) or Declarations())
        return declared

    def _parent_plan(self, parent: _Resolved) -> Plan | None:
        """None for a parent that only works with its child."""
        loader = _Loader([], True, self._lab_vocabulary)
        loader._sources, loader._home = dict(self._sources), self._home
        return loader.attempt(loader._plan, parent, {}, ())

    def _give_model(self, op: ModelOp, node: Node, steps: Mapping[str, Step]) -> ModelOp:
        from somnorule.language.models.bind import with_its_model

        try:
            return with_its_model(op, node, self._named_in(node.nearest(["model"])), steps, self._models)
        except InputError as error:
            if not self._untrained:
                self._problems += error.problems
            return op

    def _used_plan(self, link: Node, chain: tuple[Source, ...]) -> Plan | None:
        resolved = self._follow(link, chain)
        if "digest" in link.entries:
            self._check_pin(link, self._plan(resolved, {}, chain))
        values, known = link.section("params"), resolved.document.section("params")
        for name in sorted(values.keys() - known.keys()):
            self._problems.append(values[name].problem(f"unknown param '{name}'", suggest(name, known)))
        return self._plan(resolved, values, chain)


@lru_cache(maxsize=MAX_FILES)
def _parsed(content: bytes, file: str) -> tuple[Node, tuple[Problem, ...]]:
    """A sweep loads one ruleset many times. Nodes are never changed, so they can be shared."""
    faults: list[Problem] = []
    try:
        return parse_yaml(content, file, faults), tuple(faults)
    except InputError as error:
        raise InputError(*faults, *error.problems) from None


def _passes_params(choice: Node) -> bool:
    return choice.value is True or isinstance(choice.value, list)


def _check_examples(document: Node) -> None:
    from somnorule.language.example_schema import Examples

    validate(Examples, document.holding({"examples": document.entries["examples"]}))


def _training(node: Node, steps: Mapping[str, Step]) -> "TrainSection":
    from somnorule.language.models.bind import checked_training

    return checked_training(node, steps)


def _among(entries: Mapping[str, T], keys: Mapping[str, object]) -> dict[str, T]:
    return {key: entry for key, entry in entries.items() if key in keys}


def _with_values(document: Node, values: Mapping[str, Node]) -> Node:
    if not (params := document.section("params")):
        return document
    changed = {
        name: node.holding(node.entries | {"value": values[name]}) for name, node in _among(params, values).items()
    }
    return document.holding(document.entries | {"params": document.entries["params"].holding(params | changed)})
