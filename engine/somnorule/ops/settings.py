"""The types that an op's settings are made of."""

from collections.abc import Callable
from copy import copy, deepcopy
from functools import partial
from typing import Annotated, Any, ClassVar, Generic, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema

from somnorule.values.events import Events
from somnorule.values.quantity import Missing, Quantity, parse_quantity
from somnorule.values.signal import Signal
from somnorule.values.table import Table
from somnorule.values.time import HOUR, microseconds

Value = Signal | Events | Table | Quantity | Missing
Kind = Literal["signal", "events", "table", "quantity"]
T = TypeVar("T")

NAME_PATTERN = r"^[A-Za-z][A-Za-z0-9_]{0,63}$"
_LONGEST_TIME = 1000 * HOUR


class Settings(BaseModel):
    """A field's docstring would cost a read of the source at start-up, so descriptions go in `Field`."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False, protected_namespaces=()
    )


class Ref(str, Generic[T]):
    """The name of an input or of another step."""

    kinds: ClassVar[tuple[Kind, ...]] = ("signal", "events", "table", "quantity")

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(cls, core_schema.str_schema())


class AnyRef(Ref[Value]):
    pass


class SignalRef(Ref[Signal]):
    kinds: ClassVar[tuple[Kind, ...]] = ("signal",)


class EventsRef(Ref[Events]):
    kinds = ("events",)


class TableRef(Ref[Table]):
    kinds = ("table",)


class QuantityRef(Ref[Quantity]):
    kinds = ("quantity",)


class RowsRef(Ref[Events | Table]):
    kinds = ("events", "table")


class LevelRef(SignalRef):
    kinds = ("signal", "quantity")


class LeadsRef(Ref[Signal | Events]):
    kinds = ("signal", "events")


def _time(written: object) -> int:
    time = microseconds(parse_quantity(written, "s").value)
    if not 0 <= time <= _LONGEST_TIME:
        raise ValueError(f"'{written}' is out of range\nWrite a time from 0 s to 1000 h.")
    return time


def _positive(value: float) -> float:
    if value <= 0:
        raise ValueError("must be above zero\nWrite a larger value.")
    return value


def _at_least_a_millisecond(time: int) -> int:
    if time < 1000:
        raise ValueError("must be 1 ms or more\nWrite a longer time.")
    return time


def _percentage(written: object) -> float:
    value = parse_quantity(written, "%").value
    if not 0 <= value <= 100:
        raise ValueError(f"'{written}' is out of range\nWrite a value from 0 % to 100 %.")
    return value


def _amount_or(reference: type[Ref[Any]], written: object) -> Ref[Any] | Quantity:
    return reference(written) if isinstance(written, str) and written[:1].isalpha() else parse_quantity(written)


def _dumped_amount(given: object) -> str:
    return f"{given.value!r} {given.unit}" if isinstance(given, Quantity) else str(given)


class Parsed:
    """Annotates a setting that `parse` reads. Unlike `PlainValidator`, it builds no schema for the parsed type."""

    def __init__(
        self, parse: Callable[[Any], object], json_schema: JsonSchemaValue, dump: Callable[[Any], object] | None = None
    ) -> None:
        self._parse, self.json_schema, self._dump = parse, json_schema, dump

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        dumping = core_schema.plain_serializer_function_ser_schema(self._dump) if self._dump else None
        return core_schema.no_info_plain_validator_function(self._parse, serialization=dumping)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        return deepcopy(self.json_schema)


class BuiltOnce:
    """Annotates a setting that every op has, so that its schema is not worked out again for each."""

    def __init__(self) -> None:
        self._schema: CoreSchema | None = None

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        self._schema = self._schema or handler(source)
        return copy(self._schema)


def _written_like(example: str) -> JsonSchemaValue:
    return {"type": "string", "pattern": r"^\s*[-+.0-9]", "examples": [example]}


def _as_amount(parse: Callable[[Any], object]) -> Parsed:
    return Parsed(parse, {"type": ["string", "number"]}, _dumped_amount)


Time = Annotated[int, Parsed(_time, _written_like("10 s"))]
"""Written with a unit, held as microseconds."""
Length = Annotated[Time, AfterValidator(_at_least_a_millisecond)]
Frequency = Annotated[
    float, Parsed(lambda written: _positive(parse_quantity(written, "Hz").value), _written_like("10 Hz"))
]
Voltage = Annotated[float, Parsed(lambda written: parse_quantity(written, "uV").value, _written_like("8 uV"))]
Percentage = Annotated[float, Parsed(_percentage, _written_like("50 %"))]
Amount = Annotated[Quantity, _as_amount(parse_quantity)]
"""A quantity whose unit is checked against whatever it is compared with."""
Level = Annotated[LevelRef | Quantity, _as_amount(partial(_amount_or, LevelRef))]
AmountOrStep = Annotated[QuantityRef | Quantity, _as_amount(partial(_amount_or, QuantityRef))]
Number = Annotated[float, Field(strict=True)]
Whole = Annotated[int, Field(strict=True)]
"""For a count with bounds of its own. Give both: pydantic would let those of `Count` replace narrower ones."""
Count = Annotated[Whole, Field(ge=1, le=1_000_000)]
Switch = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(pattern=NAME_PATTERN)]
Prose = Annotated[str, Field(exclude=True)]
"""Words for people. They are left out of a dump, and so out of the digest."""
