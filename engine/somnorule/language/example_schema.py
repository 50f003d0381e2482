"""How a ruleset's examples are written."""

import re
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator
from pydantic.json_schema import JsonSchemaValue

from somnorule.errors import suggest
from somnorule.ops.core.conditions import Bounds
from somnorule.ops.core.names import Role, ScoredKind, vocabulary_in_force
from somnorule.ops.settings import Amount, Frequency, Length, Parsed, Settings, Time, Voltage
from somnorule.values.quantity import parse_quantity
from somnorule.values.time import HOUR, SECOND, microseconds
from somnorule.values.vocabulary import STAGES

_SECONDS = r"\d{1,6}(?:\.\d{1,6})?"
_MARK = re.compile(
    rf"(?P<onset>{_SECONDS})\+(?P<length>{_SECONDS})(?P<rest>.*?)"
    rf"(?: +x(?P<count>\d{{1,4}}) every (?P<step>{_SECONDS}))?"
)
_BURST = re.compile(r"(?P<rms>.+?V)(?: +at (?P<frequency>.+)| +(?P<noise>noise))?")


class ExampleMark(NamedTuple):
    """`20+2 leg_left x4 every 30`: onset + duration in seconds, a word, and how it repeats."""

    onsets: range
    duration: int
    word: str


class Burst(NamedTuple):
    """`20+2 30 uV at 80 Hz x4 every 30`: a mark whose word is an RMS and, at will, a frequency or `noise`."""

    mark: ExampleMark
    rms: float
    frequency: float | None
    is_noise: bool


def _mark(written: object) -> ExampleMark:
    if not isinstance(written, str) or not (match := _MARK.fullmatch(written.strip()[:200])):
        raise ValueError(f"'{written}' is not an event\nWrite onset+duration in seconds: '20+2 leg_left x4 every 30'.")
    onset, step = microseconds(match["onset"]), max(microseconds(match["step"] or 1), 1)
    onsets = range(onset, onset + int(match["count"] or 1) * step, step)
    return ExampleMark(onsets, microseconds(match["length"]), match["rest"].strip())


def _burst(written: object) -> Burst:
    mark = _mark(written)
    if not (match := _BURST.fullmatch(mark.word)):
        raise ValueError(
            f"'{written}' has no amplitude\nWrite it as '20+2 30 uV', with 'at 80 Hz' or 'noise' after it at will."
        )
    frequency = parse_quantity(match["frequency"], "Hz").value if match["frequency"] else None
    return Burst(mark, parse_quantity(match["rms"], "uV").value, frequency, bool(match["noise"]))


class Ramp(NamedTuple):
    """`20+10 92 %`: a mark whose word is the level that the lead reaches by its end."""

    mark: ExampleMark
    level: float


def _ramp(written: object) -> Ramp:
    mark = _mark(written)
    return Ramp(mark, parse_quantity(mark.word).value)


def _text_like(example: str) -> JsonSchemaValue:
    return {"type": "string", "examples": [example]}


Marks = tuple[Annotated[ExampleMark, Parsed(_mark, _text_like("20+2 leg_left x4 every 30"))], ...]


class DescribedLead(Settings):
    """A tone whose amplitude is exact, so that a threshold can be tested closely, on a level in any unit."""

    level: Amount | None = Field(None, description="The level at the start, such as 96 %. By default 0.")
    ramps: tuple[Annotated[Ramp, Parsed(_ramp, _text_like("20+10 92 %"))], ...] = Field(
        (), description="During each, the level moves evenly to the one given, and then stays. +0 is a step."
    )
    rest: Voltage | None = Field(
        None, description="The RMS amplitude outside the bursts. By default 1.5 uV, or 0 with `level` or `ramps`."
    )
    frequency: Frequency = Field(35.0, description="The tone's frequency.")
    noise: Voltage = Field(0.0, description="The RMS of added white noise, which is the same on every run.")
    bursts: tuple[Annotated[Burst, Parsed(_burst, _text_like("20+2 30 uV"))], ...] = Field(
        (),
        description="Stretches of another amplitude. A later one replaces an earlier one where they overlap.",
    )


class Expectation(Bounds):
    """Bounds on a metric, in the unit in which it is reported. A bare value means `equals`, to six digits."""

    equals: Amount | None = Field(None, description="This value, to six digits.")


def _expectation(written: object) -> object:
    return written if isinstance(written, dict) else {"equals": written}


class ExpectedEvents(Settings):
    kept: Annotated[int, Field(strict=True, ge=0)] | None = Field(None, description="How many events are kept.")
    at: Marks | None = Field(None, description="Each kept event, with its channel or label if that matters.")
    within: Time = Field(0, description="How far an onset or an end may be from the one under `at`.")
    dropped_by: dict[str, Annotated[int, Field(strict=True, ge=0)]] = Field(
        {}, description="How many events each of these steps drops."
    )


class Example(Settings):
    """A small night and what must come of it. Children inherit it, and replace or waive it by name."""

    name: str = Field(description="The promise that the example makes.")
    reason: str = Field("", description="Why this replaces the parent's example of the same name.")
    waive: str = Field("", description="Why the parent's example of this name does not hold here.")
    params: dict[str, Any] = Field({}, description="Values of params for this example alone.")
    given: dict[ScoredKind, Marks] = Field(
        {}, description="Scored events by kind, with a stage, role or subtype as the word."
    )
    signals: dict[Role, DescribedLead] = Field({}, description="Leads. Without any, scored events stand in.")
    duration: Length = Field(120 * SECOND, le=12 * HOUR, description="The length of the leads.")
    rate: Frequency | None = Field(
        None, le=4096, description="The leads' sampling rate. By default 250 Hz, or what the ruleset needs if more."
    )
    expect: dict[
        str,
        Annotated[Expectation, BeforeValidator(_expectation, json_schema_input_type=Expectation | float | str)] | None,
    ] = Field({}, description="Metrics: a value, bounds, or null for one that cannot be scored.")
    events: dict[str, ExpectedEvents] = Field({}, description="What is expected of each emitted kind of event.")
    warnings: tuple[str, ...] | None = Field(
        None, description="The names of all the warnings that hold; [] for none. If absent, they are not checked."
    )
    ignored_warnings: tuple[str, ...] = Field(
        (),
        description="Warnings, or aliases under `uses`, of which `warnings` says nothing. "
        "A child's new ones are added to the examples that it inherits.",
    )

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if not (self.waive or self.expect or self.events or self.warnings is not None):
            raise ValueError(f"the example '{self.name}' expects nothing\nGive `expect`, `events` or `warnings`.")
        for kind, marks in self.given.items():
            known = vocabulary_in_force()
            words = STAGES if kind == "stage" else ("", *known.roles, *known.kinds[kind].subtypes)
            for mark in marks:
                if mark.word not in words:
                    raise ValueError(f"'{mark.word}' does not fit a {kind}\n{suggest(mark.word, filter(None, words))}")
        return self


class Examples(Settings):
    examples: tuple[Example, ...] = ()
