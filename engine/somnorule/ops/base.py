"""What every op is, and what it is given to work with."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar, cast

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from somnorule.ops.core.conditions import Bounds, Condition
from somnorule.ops.core.names import ScoredKind
from somnorule.ops.core.relations import leads_apart, neighbour_rows
from somnorule.ops.core.shapes import Shape, Shapes
from somnorule.ops.formulas.expression import Expression, Rows
from somnorule.ops.formulas.terms import Term
from somnorule.ops.settings import BuiltOnce, EventsRef, Level, Name, Prose, Ref, Settings, SignalRef, Switch, Value
from somnorule.values.events import Events, Interval, Mask
from somnorule.values.groups import Group
from somnorule.values.night import Night
from somnorule.values.quantity import Missing
from somnorule.values.spans import Spans
from somnorule.values.warnings import FigureWarning

T = TypeVar("T")
SettingPath = tuple[str | int, ...]
_PLAIN = str | int | float | None
_OutputName = Annotated[Name | None, BuiltOnce()]


@dataclass(frozen=True)
class Context:
    """A step's name and the shape of its result, the values that it names, and the night they come from."""

    step: str
    shape: Shape
    values: Mapping[str, Value]
    night: Night
    absent_leads: Mapping[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[FigureWarning] = field(default_factory=list)
    shapes: Shapes = field(default_factory=dict)
    titles: Mapping[str, str] = field(default_factory=dict)
    group: Group | None = None

    def __getitem__(self, ref: Ref[T]) -> T:
        return cast(T, self.values[ref])

    def maybe(self, ref: Ref[T] | None) -> T | None:
        """For a setting that is optional, or is listed in the op's `copes_without`."""
        return None if ref is None or isinstance(self.values.get(ref, Missing("")), Missing) else self[ref]

    def title(self, ref: str) -> str:
        """What people call a step that this one names."""
        return self.titles.get(ref, ref)

    def rows(self, ref: EventsRef, same_channel: bool = False) -> Rows:
        events = self[ref]
        return Rows(events, self.shapes[ref], partial(neighbour_rows, events, self.recorded, same_channel))

    def work_out(self, formula: Expression, rows: Rows | None = None) -> Term:
        return formula.term(self.values, self.shapes, rows)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str, stretches: Spans | None = None) -> None:
        """Put in doubt every figure that rests on this step."""
        self.warnings.append(FigureWarning(text, stretches))

    @property
    def recorded(self) -> Spans | None:
        return self.night.recording.spans if self.night.recording else None

    def recorded_time(self, events: Events) -> Spans:
        """The time that the events cover. Time that was not recorded counts nowhere."""
        spans, recorded = Spans.of(events), self.recorded
        return spans if recorded is None else spans.intersection(recorded)


class Cutoff(Bounds):
    """A published range, shown beside the figure."""

    # Built once here, and not again inside every op.
    model_config = ConfigDict(defer_build=False)

    meaning: str = Field(description="What the source calls a value within these bounds.")
    source: str = Field(description="Where the cut-off was published.")


class StepOptions(Settings):
    """What any step or metric may say, whatever its op."""

    title: Prose = Field("", description="What people call the figure, or the events that the step emits.")
    clause: Prose = Field("", description="What this step means, in the words of a scoring manual.")
    scored_as: Annotated[ScoredKind | tuple[ScoredKind, ...], BuiltOnce()] = Field(
        (), description="Scored events of this kind stand in for the step when scored events are used."
    )
    emit: _OutputName = Field(
        None,
        description="Write the kept and dropped events to events.csv as this kind, "
        "or a signal to an EDF file of this name.",
    )
    table: _OutputName = Field(None, description="Write the rows to a CSV file of this name.")
    show_table: Switch = Field(False, description="Also give the table in the printed and the JSON result.")
    enabled: Switch = Field(True, description="When false, the step hands on its `of` unchanged.")
    detection_only: Switch = Field(False, description="Hand on `of` unchanged when scored events are used.")
    skip_if_missing: Switch = Field(
        False, description="Hand on `of` unchanged when another value that the step names cannot be had."
    )
    note: Prose = Field(
        "",
        description="Added to the result's notes if the step gives any event, or a number other than 0. "
        "It may hold {count}, {minutes}, {channels} and {value}.",
    )
    unit: str | None = Field(None, description="The unit in which a metric is reported, such as h or min.")
    headline: Switch = Field(
        False, exclude=True, description="Show a metric at the top of the report, as those with cut-offs are."
    )
    cutoffs: tuple[Cutoff, ...] = Field((), exclude=True, description="Published cut-offs for a metric.")
    caveat: Prose = Field("", description="What a reader should know before using the cut-offs.")


class Op(StepOptions):
    """A subclass with a `name`, in any module of this package's folders, is an op. Its docstring is its reference."""

    name: ClassVar[str]
    example: ClassVar[str] = ""
    """A short ruleset with one example of its own. The reference prints it, and a test runs it."""
    older_form_of: ClassVar[str] = ""
    """The op that covers this one, which stays for the rulesets that use it."""
    copes_without: ClassVar[tuple[str, ...]] = ()
    """Settings whose value may be Missing. Any other Missing value makes the step's result Missing."""
    pools: ClassVar[bool] = False
    """Whether the op also means something on the events `of` many nights together, as a test between groups does."""
    across_rows: ClassVar[bool] = False
    """Whether a row's result depends on the other rows of `of`, as a z-score does."""
    rows: ClassVar[Literal["same", "found", "joined", "cut", "copied", "gathered"]] = "same"
    """How its events come about: those of `of`, found in a signal, several made one, cut from time, copied for
    each lead, or gathered from several steps."""
    shown_as: ClassVar[Literal["usual", "amplitude", "cropped", "hidden"]] = "usual"
    """How the viewer treats the signal that the op gives or, for `hidden`, reads."""
    drops: ClassVar[bool] = False
    """Whether it puts events on record as dropped under the step's name."""
    counts: ClassVar[bool] = False
    """Whether each event that a metric takes in adds one to it."""
    deeds: ClassVar[tuple[str, ...]] = ()
    """What examples must show the op doing before it counts as exercised. By default, by what it gives."""

    def shape(self, shapes: Shapes) -> Shape:
        """The result's shape, or a SettingError. Names and kinds have been checked already."""
        raise NotImplementedError

    def run(self, context: Context) -> Value:
        raise NotImplementedError

    def pinned(self) -> dict[str, Any]:
        """What decides the result beside the settings, such as a model's hash. It goes into the digest."""
        return {}

    def word(self, context: Context, events: Events, row: int) -> str:
        """What it measured on one of the events that it gave. If it says nothing, its new columns are listed."""
        return ""

    def word_absence(self, context: Context, probe: Interval) -> str:
        """Why it gave no event there."""
        return "it gives nothing here"

    def thresholds(self) -> dict[str, Level]:
        """The levels that it holds the signal `of` to, by their settings' names. The viewer draws them."""
        return {}

    def condition_on(self, column: str) -> Condition | None:
        """What it demands of this column, if anything."""
        return None

    def takes(self, context: Context) -> Mask | None:
        """For a metric: which of the events `of` go into it."""
        return None

    def references(self) -> list[tuple[SettingPath, Ref[Any]]]:
        # No default names a step, and most settings are left at theirs.
        fields, given = type(self).model_fields, self.__pydantic_fields_set__
        return list(_references({fields[name].alias or name: vars(self)[name] for name in fields if name in given}, ()))

    def bound(self, of: Shape | None, steps: Collection[str]) -> Self:
        """The op, knowing which names in its formulas are steps. The others are columns of the events `of`."""
        rows = of if of and of.kind == "events" else None
        formulas = {
            name: value.bound(rows, steps) for name, value in vars(self).items() if isinstance(value, Expression)
        }
        return self.model_copy(update=formulas) if formulas else self

    def needs_value_of(self, setting: str | int) -> bool:
        """Whether the step has no result without the value that this setting names."""
        return setting not in self.copes_without

    def certainly_missing(self, absent: Mapping[str, Missing]) -> Missing | None:
        """For an op that copes without some values: one of these absent ones that it cannot do without after all."""
        return None

    def own_words(self) -> str:
        """Prose of its own that it may put in a result. Steps that differ in it are run apart."""
        return ""

    @property
    def works_by_piece(self) -> bool:
        """Whether each piece of its signal rests on that piece's time alone. A review then reuses the others."""
        return False

    @property
    def grouping(self) -> str | None:
        """What a metric is broken down by."""
        return None

    @property
    def only_leads(self) -> tuple[str, ...]:
        """The leads to which a metric is confined, if it is."""
        return ()

    @property
    def own_time(self) -> str | None:
        """The step to whose time a metric is confined, if it is."""
        return None

    @property
    def reported_unit(self) -> str | None:
        return self.unit

    @property
    def subject(self) -> str | None:
        """The step that this one works on, and hands on when it is skipped."""
        subject = getattr(self, "of", None)
        return subject if isinstance(subject, Ref) else None

    @property
    def stand_in_kinds(self) -> tuple[str, ...]:
        return (self.scored_as,) if isinstance(self.scored_as, str) else self.scored_as


def _references(value: object, path: SettingPath) -> Iterator[tuple[SettingPath, Ref[Any]]]:
    if isinstance(value, _PLAIN):
        # Asking pydantic's classes about an instance is slow, and most settings are plain.
        yield from [(path, value)] if isinstance(value, Ref) else ()
    elif isinstance(value, Expression):
        yield from ((path, step) for step in value.steps)
    elif isinstance(value, BaseModel | dict | tuple):
        members = vars(value) if isinstance(value, BaseModel) else value
        for key, member in members.items() if isinstance(members, dict) else enumerate(members):
            yield from _references(member, (*path, key))


class SignalOp(Op):
    """An op that turns a signal into another of the same unit."""

    of: SignalRef = Field(description="The signal.")

    def shape(self, shapes: Shapes) -> Shape:
        return shapes[self.of]


GROUPINGS = ("stage", "lead", "label", "subtype")


def _grouping(written: str) -> str:
    return written if written in GROUPINGS else EventsRef(written)


class Figure(Op):
    """An op that gives a number, which a metric can break down."""

    splits: ClassVar[bool] = False
    """Whether it heeds `context.group` itself. If not, the numbers that it names are worked out for each group."""

    by: Annotated[str, AfterValidator(_grouping)] | None = Field(
        None,
        description="For a metric: also give it for each `stage`, `lead`, `label` or `subtype`, or for the time of "
        "each of a step's events. Those go by their subtype or label, and windows by their number.",
    )

    @property
    def grouping(self) -> str | None:
        return self.by

    def needs_value_of(self, setting: str | int) -> bool:
        return setting != "by" and super().needs_value_of(setting)


class Relation(Op):
    """An op that lays the events `of` against others."""

    of: EventsRef = Field(description="The events.")
    same_channel: Switch = Field(True, description="Heed only the others on the event's own lead, or on no lead.")

    def others(self, context: Context, name: EventsRef) -> Events:
        """The events of `name`. If none can ever be on a lead of `of`, the result says so."""
        events, others = context[self.of], context[name]
        if self.same_channel and (apart := leads_apart(events, others)):
            ours, theirs = (", ".join(sorted(leads)) for leads in apart)
            text = (
                f"The step '{context.step}' relates events on {ours} to '{name}' on {theirs}. They share no lead, "
                "so it finds none. To relate them across leads, give it `same_channel: false`."
            )
            if events.leads and others.leads:
                context.warn(text)
            elif "same_channel" not in self.model_fields_set:
                context.note(text)
        return others


class Detector(Op):
    """An op that finds events in a signal. `explain` and the report show its columns and its `thresholds`."""

    rows = "found"
    of: SignalRef = Field(description="The signal.")


@dataclass(frozen=True)
class Verdict:
    """Which rows of `events` stay. `why` words what was measured on a row, beside the bound."""

    events: Events
    kept: Mask
    why: Callable[[int], str]


class Filter(Op):
    """An op that drops events. The dropped ones stay on record under the step's name."""

    drops = True
    deeds: ClassVar[tuple[str, ...]] = ("has a value", "gives an event", "drops an event")
    of: EventsRef = Field(description="The events.")

    def judge(self, context: Context) -> Verdict:
        raise NotImplementedError

    def shape(self, shapes: Shapes) -> Shape:
        return shapes[self.of]

    def run(self, context: Context) -> Events:
        verdict = self.judge(context)
        return verdict.events.keep(verdict.kept, context.step, verdict.why)


class RunFilter(Filter):
    """A filter that numbers runs of events, in the columns `series` and `series_length`."""

    deeds = ("gives an event", "ends a run or drops an event")

    def word_break(self, context: Context, events: Events, row: int, side: Literal[-1, 1]) -> tuple[str, str]:
        """Why the run stops before (-1) or after (1) this row: the step that broke it, if any, and the reason."""
        raise NotImplementedError
