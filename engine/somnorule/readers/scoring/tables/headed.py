"""Tables with a heading over each column: plain CSV, Noxturnal, RemLogic, STAGES, Polyman, MNE and tables of epochs."""

import re
from dataclasses import replace
from datetime import date, timedelta

from somnorule.errors import InputError
from somnorule.files.wording import folded
from somnorule.readers.conventions import Conventions
from somnorule.readers.patient import patient_of
from somnorule.readers.scoring.marks import Scoring, choose_scorer
from somnorule.readers.scoring.tables.columns import (
    Columns,
    columns_as_stated,
    columns_by_heading,
    heading_of,
    places_for,
    purposes_in,
)
from somnorule.readers.scoring.tables.headless import with_times_by_content
from somnorule.readers.scoring.tables.rows import EPOCHS, read_table
from somnorule.readers.text.clock import DAY, Start, parse_stamp, read_dates
from somnorule.readers.text.tables import Text, TextRow, TextTable, titled_value
from somnorule.values.time import SECOND
from somnorule.vocabulary.words import words

_REMLOGIC_STAGE = re.compile(r"sleep-(?!spindle|onset|k-?complex).*", re.IGNORECASE)
_POLYMAN_HEADER = "Date, Time, Recording onset, Duration, Annotation, Linked channel"
_POLYMAN_ROW = re.compile(r"\d+[-./]\w+[-./]\d+, \d+[.:]\d\d[.:][\d.]+, [-\d.]+, [\d.]*, [^\d\s]")
_NUMBER = re.compile(r"[-+]?[0-9.,]*")


def read_as_stated(text: Text, conventions: Conventions) -> Scoring | None:
    """A table that has all the headings that the lab file's `columns` names."""
    wanted = {folded(column) for column in conventions.columns.values() if isinstance(column, str)}
    table = text.table(wanted.issubset) if wanted else None
    if table is None:
        return None
    columns = columns_as_stated(table, conventions.columns, conventions.time_unit)
    return read_table(table, columns, "table, by the lab file's columns", conventions)


def read(text: Text, conventions: Conventions) -> Scoring | None:
    table = text.table(_is_header, rejoin_remark)
    if table is None:
        return None
    if {"action", "kind"} <= set(table.names):
        raise InputError.at(text.file, None, "is a corrections file, not a scoring", "Give it with --corrections.")
    columns = columns_by_heading(table)
    if _is_bids(table, columns):
        return None
    notes: tuple[str, ...] = ()
    if _lists_epochs(table, columns):
        columns, notes = _of_epochs(table, columns, conventions)
        columns = with_times_by_content(table, columns, conventions)
    name = _format_name(table, columns)
    scoring = read_table(table, columns, name, conventions)
    scoring = replace(scoring, notes=(*notes, *scoring.notes))
    if name == "RemLogic text":
        return _as_remlogic(scoring, table, conventions)
    return _as_polyman(scoring, table, columns) if name == "Polyman text" else scoring


def read_bare_polyman(text: Text, conventions: Conventions) -> Scoring | None:
    """Polyman can leave its header out."""
    filled = [line for line in text.lines[:20] if line.strip()]
    if not filled or not all(_POLYMAN_ROW.match(line[:200]) for line in filled):
        return None
    table = text._replace(lines=[_POLYMAN_HEADER, *text.lines]).table(_is_header, rejoin_remark)
    if table is None:
        return None
    table = table._replace(rows=[row._replace(line=row.line - 1) for row in table.rows])
    columns = columns_by_heading(table)
    return _as_polyman(read_table(table, columns, "Polyman text", conventions), table, columns)


def _is_header(names: list[str]) -> bool:
    purposes = purposes_in(names)
    if {"action", "kind", "onset"} <= set(names):
        return True
    if "stage" in purposes and (len(purposes) > 1 or sum(map(bool, names)) > 1 or (len(names) == 2 and not names[0])):
        is_title_or_row = any(name.endswith(":") or name[:1].isdigit() for name in names)
        return "onset" in purposes or "epoch" in purposes or not is_title_or_row
    return "label" in purposes and ("onset" in purposes or "epoch" in purposes)


def _is_bids(table: TextTable, columns: Columns) -> bool:
    """BIDS has a sidecar, and rules of its own for its columns."""
    if not {"onset", "duration"} <= set(table.names):
        return False
    return not _is_plain(table, columns) and not parse_stamp(table.rows[0].cell(columns["onset"]) if table.rows else "")


def _is_plain(table: TextTable, columns: Columns) -> bool:
    has_label = any(re.fullmatch("labels?|description|annotation", name) for name in table.names)
    return has_label and not any(re.fullmatch("trial.?type", name) for name in table.names) and "label" in columns


def rejoin_remark(row: TextRow, names: list[str], separator: str) -> TextRow:
    """Some systems write a typed remark as it is, commas and all. A remark lasts no time, and is no number."""
    labels, durations = places_for("label", names), places_for("duration", names)
    if not labels or _NUMBER.fullmatch(row.cell(labels[0])):
        return row
    first, last = labels[0], labels[0] + len(row.cells) - len(names) + 1
    cells = [*row.cells[:first], f"{separator} ".join(row.cells[first:last]), *row.cells[last:]]
    is_timeless = not durations or re.fullmatch(r"[0.,]*", cells[durations[0]])
    return TextRow(row.line, cells) if is_timeless else row


def _lists_epochs(table: TextTable, columns: Columns) -> bool:
    """One row an epoch. A column of events beside the stages then gives no times that could be used."""
    if "label" not in columns or "onset" not in columns:
        return True
    if "stage" not in columns or "epoch" not in columns or "duration" in columns:
        return False
    numbers = [row.cell(columns["epoch"]) for row in table.rows]
    return len(set(numbers)) == len(numbers) and not all(row.filled(columns["label"]) for row in table.rows)


def _of_epochs(table: TextTable, columns: Columns, conventions: Conventions) -> tuple[Columns, tuple[str, ...]]:
    """With one column of stages, and none of labels."""
    candidates = places_for("stage", table.names) or places_for("label", table.names)[:1]
    if conventions.scorer and folded(conventions.scorer) in table.names:
        candidates = list(dict.fromkeys([*candidates, table.names.index(folded(conventions.scorer))]))
    by_name = {table.header.cells[place]: place for place in candidates}
    chosen, notes = next(iter(by_name)), tuple[str, ...]()
    if len(by_name) > 1:
        by_scorers = [name for name in by_name if not re.search(words("phrases", "automatic"), folded(name))]
        wanted = conventions.scorer or (by_scorers[0] if len(by_scorers) == 1 else None)
        chosen, notes = choose_scorer(list(by_name), wanted, table.file)
    places = {purpose: place for purpose, place in columns.places.items() if purpose not in ("label", "channel")}
    return replace(columns, places=places | {"stage": by_name[chosen]}), notes


def _format_name(table: TextTable, columns: Columns) -> str:
    onset = table.names[columns.places["onset"]] if "onset" in columns else ""
    heading = heading_of(onset)
    is_clock = bool(table.rows) and parse_stamp(table.rows[0].cell(columns["onset"])) is not None
    if (heading and heading.unit == "clock") or (
        onset == "time" and is_clock and {"label", "duration"} <= columns.places.keys()
    ):
        return "RemLogic text"
    if "label" not in columns:
        return EPOCHS
    if onset == "recording onset":
        return "Polyman text"
    if is_clock and table.names[:3] == ["onset", "duration", "description"]:
        return "MNE CSV"
    if is_clock and table.names == ["start time", "duration (seconds)", "event"]:
        return "STAGES CSV"
    return "Noxturnal CSV" if is_clock else "plain CSV"


def _as_remlogic(scoring: Scoring, table: TextTable, conventions: Conventions) -> Scoring:
    """Its title lines give the date and the patient, and its stages are events whose names start with SLEEP."""
    marks = [mark._replace(is_stage=mark.is_stage or bool(_REMLOGIC_STAGE.match(mark.label))) for mark in scoring.marks]
    start = scoring.start
    if start.clock is not None and not start.days:
        start = Start(start.clock, _first_days(table, start.clock, conventions))
    patient = patient_of(name=titled_value(table.titles, "patient"), code=titled_value(table.titles, "patient id"))
    is_remlogic = "remlogic" in "".join(table.titles).lower() or any(
        _REMLOGIC_STAGE.match(mark.label) for mark in marks
    )
    name = scoring.format if is_remlogic or "duration[s]" in table.names else "table with clock times"
    return replace(scoring, format=name, marks=marks, start=start, patient=patient)


def _first_days(table: TextTable, clock: int, conventions: Conventions) -> tuple[date, ...]:
    """The title gives the day on which recording began. A first row before noon may be of the next."""
    written = titled_value(table.titles, "recording date|date d.enregistrement|aufzeichnungsdatum")
    days = read_dates(written, conventions.date_order)
    return (*days, *(day + timedelta(1) for day in days if clock < DAY // 2))


def _as_polyman(scoring: Scoring, table: TextTable, columns: Columns) -> Scoring:
    """Its seconds count from the start of the annotation file, which the first row's clock time gives away."""
    clocks = places_for("onset", table.names)[1:]
    stamp = parse_stamp(table.rows[0].cell(clocks[0])) if clocks and table.rows else None
    if stamp is None or not scoring.marks or scoring.is_by_clock:
        return scoring
    first_row = Start(stamp.clock % DAY, read_dates(table.rows[0].cell(columns["date"])))
    start = first_row.later_by(-(scoring.marks[0].onset // SECOND * SECOND) - stamp.clock % SECOND)
    return replace(scoring, start=start, is_start_rounded=True)
