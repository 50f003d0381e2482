"""The parts of a ruleset, apart from its ops and examples."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from somnorule.ops.core.conditions import Bounds
from somnorule.ops.core.names import Role, ScoredKind, vocabulary_in_force
from somnorule.ops.core.shapes import ANY_UNIT, TEXT, Shape
from somnorule.ops.settings import Frequency, Name, Prose, Settings, Switch, Voltage
from somnorule.values.night import LeadNeeds
from somnorule.values.vocabulary import STAGES
from somnorule.vocabulary.declarations import DeclaredKinds, DeclaredRoles

FORMAT = 1
_VERSION = r"^\d{1,6}\.\d{1,6}\.\d{1,6}(-[0-9A-Za-z.-]{1,30})?$"
_ID = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,79}$"


def _version(written: object) -> object:
    if isinstance(written, int | float):
        raise ValueError(
            f"YAML reads this as the number {written}, and 2.10 would be 2.1\nWrite three parts, such as 2.10.0."
        )
    if isinstance(written, str) and not re.fullmatch(_VERSION, written):
        raise ValueError(f"'{written}' is not a semantic version\nWrite three parts, such as 1.0.0.")
    return written


def _identifier(written: object) -> object:
    if isinstance(written, str) and not re.fullmatch(_ID, written):
        raise ValueError(f"'{written}' cannot name a folder\nUse letters, digits, '-', '_' and '.', such as our-lab.")
    return written


def _format(written: object) -> object:
    if type(written) is not int or written != FORMAT:
        raise ValueError(f"this somnorule reads format {FORMAT}\nWrite `format: {FORMAT}`, or upgrade somnorule.")
    return written


class Param(Bounds):
    """A value that steps read as `$name`. The bounds limit what a child ruleset or `--set` may give it."""

    value: Any = Field(description="A number with its unit, a count, true or false, a word or a list.")
    doc: str = Field(description="What the param means.")
    whole: Switch = Field(False, description="Whether only a whole number will do.")
    in_inherited_examples: Any = Field(
        None, description="For a param that the parent lacks: its value while the parent's examples run."
    )


class Input(Settings):
    """Leads from the recording (`channels`), or events from the scoring (`events`)."""

    doc: Prose = Field("", description="What the input is.")
    channels: tuple[Role, ...] = Field((), description="The roles to read. One of them is enough, with a note.")
    required: tuple[Role, ...] = Field((), description="Those of `channels` that the recording must have.")
    or_channels: tuple[Role, ...] = Field((), description="The roles to read if the recording has none of `channels`.")
    min_rate: Frequency | None = Field(
        None,
        description="A lead with a lower sampling rate is refused, or left out with a note if others are `required`.",
    )
    coarsest_step: Voltage | None = Field(None, description="A lead that is stored in larger steps is not scored.")
    calibrated: Switch = Field(True, description="False if the rules do not depend on the lead's unit or gain.")
    warn_flat: Switch = Field(
        True, description="False if the ruleset leaves flat time out itself, so that such time warns no other figure."
    )
    events: tuple[ScoredKind, ...] = Field((), description="The kinds of scored event. `stage` is the hypnogram.")
    accept_predicted: Switch = Field(False, description="Whether stages that a model predicted will do.")
    accept_joined: Switch = Field(True, description="False to refuse a model that joins two stages, as in N1+R.")
    optional: Switch = Field(
        False,
        description="If absent, events count as none and the steps on a lead are null. "
        "Otherwise absent events make null whatever needs them, and an absent lead is an error.",
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.channels) == bool(self.events):
            raise ValueError("an input is either leads or scored events\nGive `channels` or `events`, not both.")
        if stray := set(self.required) - set(self.channels):
            raise ValueError(f"{min(stray)} is required but is not read\nAdd it to `channels`.")
        if len(units := {vocabulary_in_force().roles[role].unit for role in self.roles}) > 1:
            raise ValueError(f"these leads have different units: {', '.join(sorted(units))}\nGive each its own input.")
        return self

    @property
    def needs(self) -> LeadNeeds:
        return LeadNeeds(self.calibrated, self.min_rate, self.coarsest_step, warn_flat=self.warn_flat)

    @property
    def roles(self) -> tuple[str, ...]:
        return self.channels + self.or_channels

    def shape(self) -> Shape:
        if self.channels:
            unit = vocabulary_in_force().roles[self.channels[0]].unit
            is_arbitrary = unit == "none" or (unit == "uV" and not self.calibrated)
            return Shape("signal", ANY_UNIT if is_arbitrary else unit, roles=self.roles)
        columns = Shape.events(kind=TEXT, subtype=TEXT).columns
        return Shape("events", columns=columns, labels=STAGES if self.events == ("stage",) else ())


class Link(Settings):
    ruleset: str = Field(description="A shipped id@version, or a path relative to this file.")
    digest: str | None = Field(
        None,
        pattern=r"^[0-9a-f]{8,64}$",
        description="Refuse the ruleset unless its digest starts like this.",
    )


class Use(Link):
    params: dict[str, Any] = Field({}, description="Values for its params; `$name` hands on one of this ruleset's.")
    pass_params: Switch | tuple[str, ...] = Field(
        False, description="Make its params this ruleset's too, under their own names: true for all, or a list."
    )
    inputs: dict[str, str] = Field({}, description="For any of its inputs: the step of this ruleset that stands in.")


def _link(written: object) -> object:
    return {"ruleset": written} if isinstance(written, str) else written


class RulesetHeader(Settings):
    """What each file says of itself. None of it is inherited."""

    format: Annotated[Literal[1], BeforeValidator(_format)] = Field(description="The language's version: 1.")
    id: Annotated[str, Field(pattern=_ID), BeforeValidator(_identifier)] = Field(
        description="The ruleset's name, such as our-lab."
    )
    version: Annotated[str, Field(pattern=_VERSION), BeforeValidator(_version)] = Field(
        description="Its semantic version, such as 1.0.0."
    )
    title: str = Field("", description="One line that says what it scores.")
    description: str = Field("", description="What a reader should know: sources, readings and limits.")
    subject: str = Field("", description="The heading under which `somnorule list` shows it, such as Breathing.")
    building_block: Switch = Field(False, description="Whether it is only meant for the `uses` of other rulesets.")
    standard: str = Field("", description="The short name of the standard that it follows, for the methods.")
    citation: str = Field("", description="That standard's full citation, for the methods.")
    methods: str = Field(
        "", description="The method in at most 100 words, for a paper. Write each number as its param, such as $gap."
    )
    corrects: str = Field("", description="What this version corrects. Runs of an earlier shipped version say so.")
    extends: Annotated[Link, BeforeValidator(_link, json_schema_input_type=Link | str)] | None = Field(
        None,
        description="The parent. Mappings merge over the parent's, lists replace, and null removes an entry.",
    )


class RulesetFile(RulesetHeader):
    """A somnorule ruleset."""

    uses: dict[Name, Annotated[Use, BeforeValidator(_link, json_schema_input_type=Use | str)]] = Field(
        {}, description="Other rulesets by alias. Their steps can be read as alias.step."
    )
    roles: DeclaredRoles = Field({})
    kinds: DeclaredKinds = Field({})
    params: dict[Name, Any] = Field({}, description="Documented values that steps read as $name.")
    inputs: dict[Name, Any] = Field({}, description="Leads by role, and scored events by kind.")
    steps: dict[Name, Any] = Field({}, description="Named ops, each with its clause in words.")
    metrics: dict[Name, Any] = Field({}, description="Steps that give a number, which is reported.")
    warnings: dict[Name, Any] = Field({}, description="Reasons to doubt figures, each with its condition and text.")
    train: dict[str, Any] | None = Field(None, description="How `somnorule train` makes a `classify` step's model.")
    examples: Any = Field((), description="Small cases that show and test the rules' boundaries.")
