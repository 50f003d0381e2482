"""Decide, from the header and the scoring alone, how each step gets its value on one night."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from somnorule.errors import InputError, Problem
from somnorule.language.plan import Plan, Step, declared_meaning, sha256_of_json
from somnorule.language.schema import Input
from somnorule.ops.settings import Value
from somnorule.run.corrections.results import corrected_under, uncorrected_night
from somnorule.run.corrections.step_edits import StepEdit, step_edits
from somnorule.run.inputs import LeadChoice, check_names, choose_leads, input_warnings, scored_input, stand_in
from somnorule.values.night import Night
from somnorule.values.warnings import FigureWarning

Key = tuple[str, frozenset[str]]
"""A step's key, with the scored kinds that stand in and the corrections that it rests on."""
Way = Literal["input", "stand_in", "skip", "run"]


@dataclass(eq=False)
class Task:
    """A step, and how it gets its value on this night. `needs` is by the names in its settings."""

    step: Step
    key: Key
    how: Way
    plan: Plan
    night: Night
    needs: dict[str, "Task"] = field(default_factory=dict)
    choice: LeadChoice | None = None
    ready: Value | None = None
    edit: StepEdit | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[FigureWarning] = field(default_factory=list)


class Schedule(NamedTuple):
    """The tasks of one plan, in running order. `wanted` are the steps that the caller asked for."""

    plan: Plan
    night: Night
    tasks: dict[str, Task]
    wanted: frozenset[str]


def schedule_plans(plans: Sequence[Plan], night: Night, use_scored: bool, also: Collection[str]) -> list[Schedule]:
    schedules, problems = [], list[Problem]()
    for plan in plans:
        try:
            schedules.append(_schedule(plan, night, use_scored or night.recording is None, also))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return schedules


def _schedule(plan: Plan, night: Night, use_scored: bool, also: Collection[str]) -> Schedule:
    family = plan.stand_in_kinds if use_scored else frozenset()
    plain, night = night, corrected_under(night, plan.declarations)
    # A plan that reads the night in its own way shares no step with one that does not.
    own_marks = family if night is plain else family | {sha256_of_json(declared_meaning(plan.declarations))}
    check_names(plan, night)
    tasks: dict[str, Task] = {}
    edits = step_edits(plan, night)
    for name, step in plan.steps.items():
        how, references = _way_of(step, bool(family))
        needs = {reference: tasks[step.needs[reference]] for reference in references}
        marks = own_marks.union(*(need.key[1] for need in needs.values()), [edits[name].key] if name in edits else [])
        tasks[name] = Task(step, (step.key, marks), how, plan, night, needs, edit=edits.get(name))
    for_figures = _reached(tasks, {*plan.outputs, *also})
    warnings = [step.name for step in plan.warnings if _applies(step, for_figures, bool(family))]
    needed = _reached(tasks, {*for_figures, *warnings})
    tasks = {name: task for name, task in tasks.items() if name in needed}
    for name, task in tasks.items():
        # A lead that only a warning reads must not cost the figures.
        _give_input(task, family, lenient=bool(family) or name not in for_figures)
    return Schedule(plan, night, tasks, frozenset(also))


def _way_of(step: Step, scored: bool) -> tuple[Way, Collection[str]]:
    op = step.op
    if op is None:
        return "input", ()
    if scored and op.scored_as:
        return "stand_in", ()
    if op.subject and (not op.enabled or (scored and op.detection_only)):
        return "skip", (op.subject,)
    return "run", step.needs


def _reached(tasks: dict[str, Task], names: set[str]) -> set[str]:
    """These steps, and all that they rest on."""
    reached = set(names)
    for name in reversed(tasks):
        if name in reached:
            reached.update(need.step.name for need in tasks[name].needs.values())
    return reached


def _applies(warning: Step, reached: set[str], scored: bool) -> bool:
    op = warning.op
    if op is None or not op.enabled or (scored and op.detection_only):
        return False
    return not warning.doubts or not reached.isdisjoint(warning.doubts)


def _give_input(task: Task, family: frozenset[str], lenient: bool) -> None:
    wanted, night = task.step.definition, task.night
    if isinstance(wanted, Input) and wanted.channels:
        task.choice = choose_leads(wanted, night, task.plan.id, lenient)
        task.notes, task.warnings = task.choice.notes, task.choice.warnings
        task.warnings += input_warnings(night, (), wanted.roles)
    elif isinstance(wanted, Input):
        task.ready = scored_input(wanted, night, task.plan, task.notes)
        task.warnings += input_warnings(night, wanted.events, ())
    elif task.how == "stand_in":
        task.ready = stand_in(task.step, uncorrected_night(night), family, task.plan.vocabulary, task.notes)
        task.warnings += input_warnings(night, family, ())
