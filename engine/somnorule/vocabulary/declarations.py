"""What a ruleset or a lab file may say of a role or a kind of its own."""

import re
from fnmatch import translate
from functools import lru_cache
from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, model_validator

from somnorule.files.wording import folded
from somnorule.values.quantity import parse_quantity
from somnorule.values.time import SECOND, microseconds
from somnorule.values.vocabulary import JOINED_PART, Stage

NAME = r"[a-z][a-z0-9_]{0,39}"
_LONGEST_LABEL = 200
_MOST_ENTRIES = 100
_TAKEN_ROLES = ("all", "sensor")
_TAKEN_KINDS = ("stage", "ignore", "leg_left", "leg_right", JOINED_PART)


def _check_name(name: str) -> str:
    if not re.fullmatch(NAME, name):
        raise ValueError(f"'{name[:50]}' will not do as a name\nUse small letters, digits and _, as in eog_left.")
    return name


def _as_text(value: object) -> object:
    """A stage code or a lead's label may be a bare number."""
    return str(value) if type(value) in (int, float) else value


def as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _as_unit(value: object) -> object:
    if value is None or value == "":
        return "none"
    return "uV" if value in ("µV", "μV") else value


def _as_window(value: object) -> int:
    window = microseconds(parse_quantity(value, "s").value)
    if not SECOND // 10 <= window <= 3600 * SECOND:
        raise ValueError(f"'{value}' is no length of a window\nWrite 0.1 s to 1 h.")
    return window


def _as_level(value: object) -> float:
    level = parse_quantity(value).in_base_unit()
    if level.unit not in ("uV", "%", ""):
        raise ValueError(f"'{value}' is no amplitude\nWrite it in the role's unit, such as '3000 uV'.")
    return level.value


Name = Annotated[str, AfterValidator(_check_name), Field(json_schema_extra={"pattern": f"^{NAME}$"})]
Label = Annotated[
    str, Field(min_length=1, max_length=_LONGEST_LABEL), BeforeValidator(_as_text, json_schema_input_type=str | int)
]
_Labels = Annotated[
    tuple[Label, ...],
    Field(max_length=_MOST_ENTRIES),
    BeforeValidator(as_list, json_schema_input_type=Label | list[Label]),
]
_Unit = Annotated[
    Literal["uV", "%", "none"], BeforeValidator(_as_unit, json_schema_input_type=Literal["uV", "µV", "%", "none"])
]
_Level = Annotated[float, BeforeValidator(_as_level, json_schema_input_type=str | float)]
_Window = Annotated[int, BeforeValidator(_as_window, json_schema_input_type=str)]


@lru_cache(maxsize=1024)
def _compiled(written: str) -> re.Pattern[str]:
    # Only * and ? are special: labels such as "EMG [uV]" hold brackets.
    return re.compile(translate(folded(written).replace("[", "[[]")))


def first_match(labels: tuple[str, ...], label: str) -> int | None:
    """The place of the first of `labels` that matches."""
    text = folded(label[:_LONGEST_LABEL])
    for index, written in enumerate(labels):
        if _compiled(written).match(text):
            return index
    return None


class _Declaration(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    doc: str = Field(default="", description="What it is.")
    labels: _Labels = Field(
        default=(),
        description="The labels that mean it, the preferred one first. Letter case does not count; "
        "* stands for any text and ? for one character.",
    )

    def amended(self, later: Self) -> Self:
        """With what `later` states. Labels add up, and the earlier ones are preferred."""
        stated = {name: getattr(later, name) for name in later.model_fields_set}
        return self.model_copy(update=stated | {"labels": _joined(self.labels, later.labels)})


class RoleDeclaration(_Declaration):
    """A role: what a lead is to a ruleset, whatever its label in the recording."""

    unit: _Unit = Field(default="uV", description="The unit in which the lead is read: uV, % or none.")
    muscle: StrictBool = Field(default=False, description="Whether the lead is the EMG of a muscle.")
    part: Name | None = Field(default=None, description="The part of the body that it shares with its other side.")
    side: Literal["left", "right", "both"] | None = Field(default=None, description="The side of that part.")
    calibrated: StrictBool = Field(
        default=True, description="False if such leads seldom state a true unit, so that `inspect` asks for none."
    )
    plausible: tuple[_Level, _Level] | None = Field(
        default=None,
        description="The least and the most that a lead in uV usually spans from peak to peak (by default 0.2 uV "
        "and 3000 uV), or the bounds of the usual level of a lead in %. Outside them, the lead is not scored.",
    )

    @model_validator(mode="after")
    def _bounds_ascend(self) -> Self:
        if self.plausible and self.plausible[0] >= self.plausible[1]:
            raise ValueError("the bounds of `plausible` do not ascend\nWrite the lower one first.")
        return self


class KindDeclaration(_Declaration):
    """A kind of scored event. The kind's own name is always one of its labels."""

    subtypes: Annotated[dict[Name, _Labels], Field(max_length=_MOST_ENTRIES)] = Field(
        default={}, description="By the name of a subtype, the labels that mean it. It goes into the column `subtype`."
    )
    every_lead: StrictBool = Field(
        default=False, description="Whether an event holds for every lead, whichever lead the scoring names."
    )
    until_next: StrictBool = Field(
        default=False, description="Whether a mark lasts until the next of its kind, as a body position does."
    )
    part: Name | None = Field(default=None, description="The part of the body that its events lie on, such as leg.")
    family: Name | None = Field(
        default=None, description="A scorer who marked one kind of a family has looked for the others too."
    )
    stages: tuple[Stage, ...] = Field(
        default=(), description="The stages in which `agree` compares scorers. By default, all staged time."
    )
    window: _Window = Field(default=3 * SECOND, description="The window in which `agree` compares scorers: 3 s.")
    compared: StrictBool = Field(default=True, description="False if `agree` compares it only when asked to.")
    brief: StrictBool = Field(
        default=False, description="Whether its events last seconds, so that durations in milliseconds can be told."
    )
    breathing: StrictBool = Field(default=False, description="Whether it is an event of disturbed breathing.")

    def amended(self, later: Self) -> Self:
        subtypes = dict(self.subtypes)
        for name, labels in later.subtypes.items():
            subtypes[name] = _joined(subtypes.get(name, ()), labels)
        return super().amended(later).model_copy(update={"subtypes": subtypes})


def _check_role_name(name: str) -> str:
    if name in _TAKEN_ROLES:
        raise ValueError(f"'{name}' has a meaning of its own\nGive the role another name.")
    return name


def _check_kind_name(name: str) -> str:
    if name in _TAKEN_KINDS:
        raise ValueError(f"'{name}' has a meaning of its own\nGive the kind another name.")
    return name


DeclaredRoles = Annotated[
    dict[Annotated[Name, AfterValidator(_check_role_name)], RoleDeclaration],
    Field(max_length=_MOST_ENTRIES, description="Roles of your own, or more labels for those that ship."),
]
DeclaredKinds = Annotated[
    dict[Annotated[Name, AfterValidator(_check_kind_name)], KindDeclaration],
    Field(
        max_length=_MOST_ENTRIES, description="Kinds of scored event of your own, or more labels for those that ship."
    ),
]


class Declarations(BaseModel):
    """The `roles` and `kinds` of a ruleset or a lab file. It is false if it declares nothing, and can be hashed."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    roles: DeclaredRoles = {}
    kinds: DeclaredKinds = {}

    def with_(self, later: "Declarations") -> "Declarations":
        roles, kinds = amended(self.roles, later.roles), amended(self.kinds, later.kinds)
        return Declarations.model_construct(roles=roles, kinds=kinds)

    def __bool__(self) -> bool:
        return bool(self.roles or self.kinds)

    def __hash__(self) -> int:
        return hash((frozenset(self.roles), frozenset(self.kinds)))


_DeclarationT = TypeVar("_DeclarationT", bound=_Declaration)


def amended(earlier: dict[str, _DeclarationT], later: dict[str, _DeclarationT]) -> dict[str, _DeclarationT]:
    """New names come last."""
    entries = dict(earlier)
    for name, declaration in later.items():
        entries[name] = entries[name].amended(declaration) if name in entries else declaration
    return entries


def _joined(earlier: tuple[str, ...], later: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(earlier + later))
