"""Luna's .annot: class, instance, channel, start, stop and meta, or its forms with four or three columns."""

import re
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from somnorule.errors import InputError
from somnorule.readers.conventions import Conventions, RecordedTime
from somnorule.readers.labels.events import event_meaning, is_own_name
from somnorule.readers.labels.stages import stage_named
from somnorule.readers.scoring.hypnogram import USUAL_EPOCH
from somnorule.readers.scoring.marks import Mark, Scoring
from somnorule.readers.text.clock import DAY, Stamp, Start, parse_stamp, stamp_at, time_between, timeline
from somnorule.readers.text.numbers import SecondsReader, is_empty
from somnorule.readers.text.tables import SEPARATORS, Text, TextRow, split_cells
from somnorule.values.time import HOUR, SECOND

_FORMAT = "Luna .annot"
_TITLE_ROWS = 500
_COLUMNS = ("class", "instance", "channel", "start", "stop")
_PROPERTIES = ("start_hms", "start_date", "duration_hms", "duration_sec", "epoch_sec")
_EPOCH = re.compile(r"e:(?:([0-9]{1,4}):)?(?:([0-9]{1,4}):)?([0-9]{1,7})", re.IGNORECASE)
_ELAPSED = re.compile(r"0\+([0-9]{1,3}):([0-9]{2}):([0-9]{2}(?:[.,][0-9]+)?)")
_ON_DAY = re.compile(r"d([0-9]{1,2})[- ](.*)", re.IGNORECASE)
_TIME = re.compile(r"[+d]?[0-9][-+0-9.,:/ ]*|e:[0-9:]+")
_UNTIL_NEXT = "..."


class _Entry(NamedTuple):
    line: int
    name: str
    instance: str
    channel: str
    start: str
    stop: str


def read(text: Text, conventions: Conventions) -> Scoring | None:
    rows = _find_rows(text)
    if rows is None:
        return None
    entries = [_entry(row, text.file) for row in rows if row.cells[0].lower() not in ("class", *_PROPERTIES)]
    timeless = [entry for entry in entries if entry.start == entry.stop == "."]
    entries = [entry for entry in entries if not entry.start == entry.stop == "."]
    stated = {row.cells[0].lower(): row.cell(1) for row in rows if row.cells[0].lower() in _PROPERTIES}
    numbers = (cell.lstrip("+") for entry in entries for cell in (entry.start, entry.stop))
    seconds = SecondsReader.fitted_to(numbers, text.file, is_export=True)
    epoch = seconds.read_optional(stated.get("epoch_sec", ""), "header", "length of an epoch")
    times = _Times(seconds, epoch or conventions.epoch or USUAL_EPOCH, conventions.recorded, stated)
    is_by_clock = bool(entries) and all(_is_all_by_clock(entry) for entry in entries)
    start = Start()
    if is_by_clock:
        stamps = [stamp_at(entry.start, text.file, entry.line) for entry in entries]
        start, onsets = timeline(stamps, conventions.date_order, text.file)
    else:
        onsets = [times.moment(entry.start, entry.line)[0] for entry in entries]
    marks = [
        _mark(entry, onset, times.duration(entry, onset, later, start), conventions)
        for entry, onset, later in zip(entries, onsets, [*onsets[1:], None], strict=False)
    ]
    notes = _notes(len(timeless), bool(entries) and entries[-1].stop == _UNTIL_NEXT, times, text.file)
    return Scoring(text.file, _FORMAT, marks, start, is_by_clock=is_by_clock, notes=notes)


def _notes(timeless: int, is_open: bool, times: "_Times", file: str) -> tuple[str, ...]:
    notes = []
    if timeless:
        notes.append(f"{timeless} rows have no times, and were left out")
    if is_open and times.end(Start()) is None:
        notes.append("its last row runs to the recording's end, which we were not given; one epoch was taken")
    return tuple(f"{PurePath(file).name}: {note}." for note in notes)


def _find_rows(text: Text) -> list[TextRow] | None:
    """From the header, or else from the first row that has the shape of an annotation."""
    for index, line in enumerate(islice(text.lines, _TITLE_ROWS)):
        for separator in (*SEPARATORS, " "):
            cells = [cell.lower() for cell in split_cells(line[:2000], separator)]
            if {"class", "start", "stop"} <= set(cells):
                return [_in_usual_order(row, cells) for row in text.rows(separator, index)]
            if _is_annotation(cells, separator):
                return None if _has_other_header(text, index, separator) else list(text.rows(separator, index))
    return None


def _in_usual_order(row: TextRow, names: list[str]) -> TextRow:
    """Under the full header, Luna also takes rows of four or three columns."""
    filled = len(row.cells) - next((index for index, cell in enumerate(reversed(row.cells)) if cell), 0)
    if tuple(names[:5]) == _COLUMNS and filled in (3, 4) and _TIME.fullmatch(row.cells[filled - 2].lower()):
        return TextRow(row.line, row.cells[:filled])
    return TextRow(row.line, [row.cell(names.index(name)) if name in names else "" for name in _COLUMNS])


def _is_annotation(cells: list[str], separator: str) -> bool:
    if len(cells) not in ((3, 4, 5, 6) if separator == "\t" else (6,)) or not re.match(r"[a-z?]", cells[0]):
        return False
    start, stop = cells[3:5] if len(cells) > 4 else cells[-2:]
    if cells[0] in _PROPERTIES or (len(cells) == 6 and start == stop == "."):
        return True
    return bool(_TIME.fullmatch(start) and (_TIME.fullmatch(stop) or stop in (".", _UNTIL_NEXT)))


def _has_other_header(text: Text, first: int, separator: str) -> bool:
    """Columns with other names may hold a duration where Luna has an end."""
    above = (line for line in text.lines[:first] if not line.startswith("#"))
    return separator != " " and any(sum(map(bool, split_cells(line, separator))) > 2 for line in above)


def _entry(row: TextRow, file: str) -> _Entry:
    name, *rest = row.cells
    if len(rest) < 2:
        raise InputError.at(file, row.line, "the row has no start and stop", "Give each row all its columns.")
    instance, channel = [*rest[: min(len(rest) - 2, 2)], "", ""][:2]
    start, stop = rest[2:4] if len(rest) > 3 else rest[-2:]
    return _Entry(
        row.line, name, "" if is_empty(instance) else instance, "" if is_empty(channel) else channel, start, stop
    )


def _stamp(cell: str) -> Stamp | None:
    return None if cell.startswith(("0+", "+")) else parse_stamp(cell)


def _is_all_by_clock(entry: _Entry) -> bool:
    """Then the row needs no start of the recording."""
    is_relative = entry.stop == _UNTIL_NEXT or entry.stop.startswith("+") or is_empty(entry.stop)
    return _stamp(entry.start) is not None and (is_relative or _stamp(entry.stop) is not None)


class _Times(NamedTuple):
    """Luna counts from the start in the recording's header, and we from its first sample."""

    seconds: SecondsReader
    epoch: int
    recorded: RecordedTime | None
    stated: dict[str, str]

    @property
    def _delay(self) -> int:
        return self.recorded.header_delay if self.recorded else 0

    def moment(self, cell: str, line: int) -> tuple[int, int]:
        """The time that a cell gives, and its length where it names an epoch."""
        if match := _EPOCH.fullmatch(cell):
            if self.recorded and len(self.recorded.spans) > 1:
                cause = f"'{cell}' names an epoch, which has no clear time in a recording with gaps"
                raise InputError.at(self.seconds.file, line, cause, "Give seconds, as Luna does too.")
            length = int(match[1]) * SECOND if match[1] else self.epoch
            return (int(match[3]) - 1) * (int(match[2]) * SECOND if match[2] else length), length
        if match := _ELAPSED.fullmatch(cell):
            whole = (int(match[1]) * 60 + int(match[2])) * 60 * SECOND
            return whole + self.seconds.read(match[3], line, "time") - self._delay, 0
        if match := _ON_DAY.fullmatch(cell):
            clock = stamp_at(match[2], self.seconds.file, line).clock
            return (int(match[1]) - 1) * DAY + clock - self._header_clock(line) - self._delay, 0
        if stamp := _stamp(cell):
            return (stamp.clock - self._header_clock(line) + HOUR) % DAY - HOUR - self._delay, 0
        return self.seconds.read(cell, line, "time") - self._delay, 0

    def _header_clock(self, line: int) -> int:
        if self.recorded and self.recorded.clock is not None:
            return (self.recorded.clock - self._delay) % DAY
        if stamp := parse_stamp(self.stated.get("start_hms", "")):
            return stamp.clock
        cause = "has clock times among seconds or numbered days, and only the recording's start ties them together"
        raise InputError.at(self.seconds.file, line, cause, "Give the recording too.")

    def end(self, start: Start) -> int | None:
        """The recording's end, on the axis that has this start."""
        if self.recorded is None:
            return (
                None if start.clock else self.seconds.read_optional(self.stated.get("duration_sec", ""), 1, "duration")
            )
        if start.clock is None or self.recorded.clock is None:
            return self.recorded.end
        return self.recorded.end - ((start.clock - self.recorded.clock + HOUR) % DAY - HOUR)

    def duration(self, entry: _Entry, onset: int, later: int | None, start: Start) -> int | None:
        if entry.stop == _UNTIL_NEXT:
            end = self.end(start) if later is None else later
            return self.epoch if end is None or (later is None and end <= onset) else end - onset
        if entry.stop.startswith("+"):
            return self.seconds.read(entry.stop, entry.line, "duration")
        stamp, stop = _stamp(entry.start), _stamp(entry.stop)
        if stamp and (stop or is_empty(entry.stop)):
            return time_between(stamp, stop) if stop else None
        return sum(self.moment(entry.start if is_empty(entry.stop) else entry.stop, entry.line)) - onset


def _mark(entry: _Entry, onset: int, duration: int | None, conventions: Conventions) -> Mark:
    if re.fullmatch(r"(sleep.?)?stage", entry.name, re.IGNORECASE):
        return Mark(entry.line, onset, duration, entry.instance, is_stage=True)
    is_clock = _stamp(entry.stop) is not None
    return Mark(entry.line, onset, duration, _label(entry, conventions), entry.channel, ends_by_clock=is_clock)


def _label(entry: _Entry, conventions: Conventions) -> str:
    """The instance may be a mere number, or may complete the class: artifact SpO2, LM left, apnea central."""
    if not re.search("[a-zA-Z]", entry.instance) or stage_named(entry.name) or entry.instance == entry.name:
        return entry.name
    both = f"{entry.name} {entry.instance}"
    if is_own_name(both, conventions.vocabulary):
        return both
    alone, together = event_meaning(entry.name, conventions), event_meaning(both, conventions)
    if entry.name.lower() == "edf_annot":
        return entry.instance
    if together is None or together == alone or (alone and (alone.is_declared or alone.kind != together.kind)):
        return entry.name
    return both
