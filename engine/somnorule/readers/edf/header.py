"""The header of an EDF or BDF file, read as vendors write it. The patient's field is never kept."""

import math
import re
from dataclasses import dataclass, field
from datetime import date
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from somnorule.errors import InputError
from somnorule.files import limits
from somnorule.files.limits import refuse_above
from somnorule.files.read import describe_foreign, read_start
from somnorule.files.wording import printable
from somnorule.readers.patient import Patient, patient_in_edf
from somnorule.readers.text.clock import Start, make_date, read_dates
from somnorule.values.time import HOUR, MINUTE, SECOND

BLOCK = 256
LEAD_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
BDF_MARK = b"\xffBIOSEMI"
_EXPORT_AGAIN = "Export the recording again as EDF, EDF+ or BDF."


class LeadHeader(NamedTuple):
    """`ranges` is the physical minimum and maximum, then the digital ones: NaN where one is unreadable."""

    label: str
    unit: str
    ranges: tuple[float, ...]
    samples_per_record: int
    record_bytes: range

    @property
    def holds_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class EdfHeader:
    path: Path
    sample_bytes: int
    start: Start
    is_discontinuous: bool
    record_count: int
    record_seconds: float
    leads: tuple[LeadHeader, ...]
    notes: tuple[str, ...]
    patient: Patient = field(default_factory=dict, repr=False)

    @property
    def size(self) -> int:
        return BLOCK * (len(self.leads) + 1)

    @property
    def record_size(self) -> int:
        return self.leads[-1].record_bytes.stop

    @property
    def signals(self) -> list[LeadHeader]:
        return [lead for lead in self.leads if lead.samples_per_record and not lead.holds_annotations]


def is_edf(content: bytes) -> bool:
    has_version = content[:8].strip(b" \0") == b"0" and not re.search(rb"[\r\n]", content[168:BLOCK])
    return has_version or content.startswith(BDF_MARK)


def read_header(path: Path) -> EdfHeader:
    fixed = _read_fixed_part(path)
    sample_bytes = 3 if fixed.startswith(BDF_MARK) else 2
    leads = _read_leads(path, _count(fixed[252:256], "number of leads", path), sample_bytes)
    record_seconds = _number(fixed[244:252])
    if not record_seconds >= 0:
        raise InputError.at(path, "header", "the duration of a record is no time", _EXPORT_AGAIN)
    record_count, notes = _count_records(path, _number(fixed[236:244]), leads)
    header = EdfHeader(
        path=path,
        sample_bytes=sample_bytes,
        start=Start(_start_clock(_text(fixed[176:184])), _start_days(_text(fixed[88:168]), _text(fixed[168:176]))),
        is_discontinuous=fixed[193:197].upper() == b"DF+D",
        record_count=record_count,
        record_seconds=record_seconds,
        leads=leads,
        notes=notes,
        patient=patient_in_edf(_text(fixed[8:88])),
    )
    _check_claims(header)
    _check_size(header, _number(fixed[184:192]))
    return header


def _read_fixed_part(path: Path) -> bytes:
    fixed = read_start(path, BLOCK)
    if not is_edf(fixed):
        foreign = describe_foreign(fixed)
        cause = f"is not an EDF or BDF file: it is {foreign}" if foreign else "is not an EDF or BDF file"
        raise InputError.at(path, None, cause, f"{_EXPORT_AGAIN} A scoring goes after -s.")
    if len(fixed) < BLOCK:
        raise InputError.at(path, None, "the file ends within its header", "Export or copy it again.")
    return fixed


def _read_leads(path: Path, count: int, sample_bytes: int) -> tuple[LeadHeader, ...]:
    refuse_above(limits.LEADS, count, "leads", path)
    content = read_start(path, BLOCK * (count + 1))[BLOCK:]
    if len(content) < BLOCK * count:
        raise InputError.at(path, None, "the file ends within its header", "Export or copy it again.")
    offsets = accumulate((width * count for width in LEAD_FIELD_WIDTHS[:-1]), initial=0)
    fields = list(zip(offsets, LEAD_FIELD_WIDTHS, strict=True))
    leads, position = [], 0
    for index in range(count):
        label, _, unit, *ranges, _, samples, _ = (
            content[offset + index * width : offset + (index + 1) * width] for offset, width in fields
        )
        length = _count(samples, f"number of samples of lead {index + 1}", path)
        place = range(position, position := position + length * sample_bytes)
        leads.append(LeadHeader(printable(_text(label)), _text(unit), tuple(map(_number, ranges)), length, place))
    if not position:
        raise InputError.at(path, "header", "the file has no leads", _EXPORT_AGAIN)
    refuse_above(limits.RECORD_BYTES, position, "bytes in a record", path)
    return tuple(leads)


def _count_records(path: Path, claimed: float, leads: tuple[LeadHeader, ...]) -> tuple[int, tuple[str, ...]]:
    """The file's size decides, since a recorder that is cut off never writes its count."""
    count, rest = divmod(path.stat().st_size - BLOCK * (len(leads) + 1), leads[-1].record_bytes.stop)
    refuse_above(limits.RECORDS, count, "records", path)
    if not count:
        raise InputError.at(path, None, "has a header but no whole record of data", "Export or copy it again.")
    notes = []
    if claimed != count:
        said = f"{claimed:.0f} records" if claimed >= 0 else "no number of records"
        notes.append(f"{path.name}: the header gives {said}; the {count} whole records in the file were used.")
    if rest:
        notes.append(f"{path.name}: the last record is cut short and was left out.")
    return count, tuple(notes)


def _check_claims(header: EdfHeader) -> None:
    hours = header.record_count * header.record_seconds / 3600
    refuse_above(limits.LONGEST_TIME // HOUR, hours, "hours of records", header.path)
    if header.signals and header.record_seconds:
        most = max(lead.samples_per_record for lead in header.signals)
        refuse_above(limits.RATE, most / header.record_seconds, "samples a second", header.path)
        refuse_above(limits.LEAD_SAMPLES, most * header.record_count, "samples in a lead", header.path)


def _check_size(header: EdfHeader, claimed: float) -> None:
    """A wrong size is harmless only if whole records follow the true one. Otherwise the leads would be mixed up."""
    if claimed > 0 and claimed != header.size and (header.path.stat().st_size - header.size) % header.record_size:
        cause = f"its size is given as {claimed:.0f} bytes, but {len(header.leads)} leads take {header.size}"
        raise InputError.at(header.path, "header", cause, _EXPORT_AGAIN)


def decode_text(content: bytes) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        # A field of fixed width can cut a UTF-8 letter in two.
        if error.reason == "unexpected end of data" and not content[: error.start].isascii():
            return content[: error.start].decode()
        return content.decode("cp1252", errors="replace")


def _text(content: bytes) -> str:
    return decode_text(content.strip(b" \0").split(b"\0")[0]).strip()


def _number(content: bytes) -> float:
    try:
        number = float(_text(content).replace(",", "."))
    except ValueError:
        return math.nan
    return number if abs(number) < 1e20 else math.nan


def _count(content: bytes, what: str, path: Path) -> int:
    number = _number(content)
    if not (number >= 0 and number.is_integer()):
        raise InputError.at(path, "header", f"the {what} is not a count", _EXPORT_AGAIN)
    return int(number)


def _three_numbers(text: str) -> list[int] | None:
    match = re.fullmatch(r"([0-9]{1,2})\D+([0-9]{1,2})\D+([0-9]{1,4})", text)
    match = match or re.fullmatch(r"([0-9]{2})([0-9]{2})([0-9]{2,4})", text)
    return [int(number) for number in match.groups()] if match else None


def _start_clock(text: str) -> int | None:
    numbers = _three_numbers(text) or _three_numbers(f"{text}.0")
    if numbers is None or numbers[0] > 23 or max(numbers[1:]) > 59:
        return None
    return numbers[0] * HOUR + numbers[1] * MINUTE + numbers[2] * SECOND


def _start_days(recording_field: str, date_field: str) -> tuple[date, ...]:
    if match := re.match(r"startdate +(\S+)", recording_field, re.IGNORECASE):
        if match[1].upper() == "X":
            return ()
        if len(days := read_dates(match[1])) == 1:
            return days
    first, second, year = _three_numbers(date_field) or (0, 0, 0)
    day = make_date(year, second, first) or make_date(year, first, second)
    return (day,) if day else ()
