"""Run checked plans on a night. Steps that plans share run once, and a value is freed after its last use."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from somnorule.errors import InputError, Problem
from somnorule.files.scratch import stored
from somnorule.language.plan import Plan, Step
from somnorule.ops.settings import Value
from somnorule.run.apply import apply, context_of, first_missing, out_of_memory
from somnorule.run.breakdown import steps_for_groups
from somnorule.run.corrections.results import corrected_results
from somnorule.run.outcome import result_of
from somnorule.run.result import Result
from somnorule.run.schedule import Key, Schedule, Task, schedule_plans
from somnorule.values.blocks import keep_freed_memory
from somnorule.values.events import Events
from somnorule.values.night import Night
from somnorule.values.quantity import Missing
from somnorule.values.signal import Signal

if TYPE_CHECKING:
    from somnorule.run.cache.pieces import PieceCache
    from somnorule.run.cache.steps import RecentSteps, Remembered

Keep = Callable[[Step], bool]


def run_plans(
    plans: Sequence[Plan],
    night: Night,
    *,
    use_scored: bool = False,
    keep: Keep | None = None,
    also: Iterable[str] = (),
    cache: "RecentSteps | None" = None,
) -> list[Result]:
    """One result for each plan. Without a recording, scored events stand in as with `use_scored`.

    Of the steps that run, those that `keep` accepts are in `Result.values`. The steps named in `also` are
    run and kept even if no output needs them. A `cache` holds values from earlier runs on the same recording.
    """

    keep_freed_memory()

    def once(night: Night, also: Iterable[str]) -> list[Result]:
        schedules = schedule_plans(plans, night, use_scored, set(also))
        run = _Run(schedules, keep or (lambda step: False))
        if cache is None:
            run.perform()
        else:
            run.perform_with(cache)
        return [run.result(schedule) for schedule in schedules]

    return corrected_results(once, plans, night, also) if night.corrections else once(night, also)


def what_is_lacking(plan: Plan, night: Night, *, use_scored: bool = False) -> list[Problem]:
    """Why the plan would be refused, judged from the header alone. Empty if it can run."""
    try:
        schedule_plans([plan], night, use_scored, ())
    except InputError as error:
        return list(error.problems)
    return []


class _Run:
    def __init__(self, schedules: Sequence[Schedule], keep: Keep) -> None:
        self._keep = keep
        self.tasks: dict[Key, Task] = {}
        self._held: set[Key] = set()
        for schedule in schedules:
            shown = set(_read_by_result(schedule))
            for name, task in schedule.tasks.items():
                self.tasks.setdefault(task.key, task)
                if name in shown or keep(task.step):
                    self._held.add(task.key)
        self._uses = Counter(need.key for task in self.tasks.values() for need in task.needs.values())
        self._values: dict[Key, Value] = {}
        self._absent_leads: dict[str, str] = {}
        self._pieces: PieceCache | None = None

    def perform(self) -> None:
        for task in self.tasks.values():
            # A lead is read when the first step needs it, not before.
            if task.choice is None or task.key in self._held:
                self._value(task)

    def perform_with(self, cache: "RecentSteps") -> None:
        from somnorule.run.cache.steps import Remembered, Stamps

        stamps, self._pieces = Stamps(), cache.pieces
        for task in self.tasks.values():
            stamp = stamps.of(task)
            if stamp is not None and stamp in cache:
                self._recall(task, cache[stamp])
            elif task.edit and (unedited := stamps.of(replace(task, edit=None))) and unedited in cache:
                # Detection need not run again for an edit of what it found.
                self._recall(task, cache[unedited]._replace(value=task.edit.applied(cache[unedited].value)))
            value = self._value(task)
            if stamp is not None and stamp not in cache:
                absent = task.choice.absent if task.choice else {}
                cache[stamp] = Remembered(value, task.how, task.notes, task.warnings, absent)
            stamps.add(task, stamp, value)

    def _recall(self, task: Task, remembered: "Remembered") -> None:
        task.how, task.notes, task.warnings = remembered.how, remembered.notes, remembered.warnings
        self._absent_leads |= remembered.absent_leads
        self._values[task.key] = remembered.value

    def _value(self, task: Task) -> Value:
        task = self.tasks[task.key]
        if task.key in self._values:
            return self._values[task.key]
        try:
            value = self._compute(task)
            if task.edit:
                value = task.edit.applied(value)
            if isinstance(value, Signal) and self._is_read_again(task):
                value = stored(value)
        except MemoryError:
            raise out_of_memory(task.plan, task.step, task.night) from None
        self._values[task.key] = value
        self._release(task.needs.values())
        return value

    def _is_read_again(self, task: Task) -> bool:
        return self._uses[task.key] > 1 or task.key in self._held

    def _release(self, needs: Iterable[Task]) -> None:
        for need in needs:
            self._uses[need.key] -= 1
            if not self._uses[need.key] and need.key not in self._held:
                del self._values[need.key]

    def _compute(self, task: Task) -> Value:
        if task.choice is not None:
            signal = task.choice.read()
            self._absent_leads |= task.choice.absent
            return signal
        op = task.step.op
        if task.ready is not None or op is None:
            return task.ready if task.ready is not None else Missing("")
        values = {reference: self._handed_over(need) for reference, need in task.needs.items()}
        if op.subject and (task.how == "skip" or (op.skip_if_missing and first_missing(op, values))):
            task.how = "skip"
            return values[op.subject]
        context = context_of(task.plan, task.step, values, task.night)
        context = replace(context, absent_leads=self._absent_leads, notes=task.notes, warnings=task.warnings)
        if self._pieces and task.step.shape.kind == "signal":
            return self._pieces.apply(task.step.key, op, context, store=self._is_read_again(task))
        return apply(op, context)

    def _handed_over(self, task: Task) -> Value:
        """Dropped events are written once, with the first step that emits them."""
        value = self._value(task)
        emitted = task.step.op is not None and task.step.op.emit
        return replace(value, dropped=()) if emitted and isinstance(value, Events) else value

    def result(self, schedule: Schedule) -> Result:
        done = {name: self.tasks[task.key] for name, task in schedule.tasks.items()}
        values = {name: self._values[task.key] for name, task in done.items() if task.key in self._held}
        kept = [name for name in values if name in schedule.wanted or self._keep(schedule.plan.steps[name])]
        return result_of(schedule, done, values, kept)


def _read_by_result(schedule: Schedule) -> Iterator[str]:
    plan = schedule.plan
    yield from (*plan.outputs, *schedule.wanted, *steps_for_groups(plan))
    for name, task in schedule.tasks.items():
        if task.step.is_warning:
            yield from (name, *task.step.needs.values())
        elif task.step.op and task.step.op.note:
            yield name
        if task.step.op and task.step.op.own_time in task.needs:
            yield task.step.needs[task.step.op.own_time]
