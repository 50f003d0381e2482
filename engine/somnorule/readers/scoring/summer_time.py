"""Clock times on the two nights a year on which the clocks change."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from somnorule.errors import InputError
from somnorule.files.wording import lab_lines, length_text
from somnorule.readers.conventions import Conventions, RecordedTime
from somnorule.readers.labels.stages import stage_named
from somnorule.readers.scoring.marks import Mark, Scoring
from somnorule.readers.text.clock import DAY, Start, clock_text
from somnorule.values.time import HOUR, MINUTE, SECOND
from somnorule.values.warnings import InputWarning

_MICROSECOND = timedelta(microseconds=1)
_STEP = 30 * MINUTE
_LATEST_CHANGE = 4 * HOUR
_USUAL_ZONES = ("Europe/Berlin", "America/New_York", "Australia/Sydney")
_ZONE_LINES = lab_lines("time_zone", "Europe/Berlin")


class _Change(NamedTuple):
    """At `at` on the scoring's axis the clock jumps by `jump`: on in spring, and back in autumn."""

    at: int
    jump: int

    def is_skipped_or_repeated(self, moment: int) -> bool:
        return min(self.at, self.at + self.jump) <= moment < max(self.at, self.at + self.jump)


def without_summer_time(scoring: Scoring, conventions: Conventions) -> Scoring:
    """With all its times by the clock as it stood at the night's start."""
    if not scoring.is_by_clock or scoring.start.clock is None or not scoring.marks:
        return scoring
    seen = _jump_in_stages(scoring)
    if conventions.time_zone is None:
        if seen:
            raise _jump_error(
                scoring, seen, f"Name the laboratory's time zone, or UTC if the jump is none. {_ZONE_LINES}"
            )
        return _with_doubt(scoring, conventions.recorded)
    days = _possible_days(scoring.start, conventions.recorded)
    if not days and seen and conventions.time_zone != "UTC":
        raise _jump_error(scoring, seen, "Neither it nor a recording gives the date. Export it with its dates.")
    zone, first = ZoneInfo(conventions.time_zone), _nights_start(scoring, conventions.recorded)
    changes = [(day, change) for day in days if (change := _change_in(zone, day, scoring, first))]
    if changes and (seen or len(days) == 1):
        day, change = changes[0]
        return _corrected(replace(scoring, start=Start(scoring.start.clock, (day,))), change)
    if changes:
        return _with_warning(scoring, "its date is open, and on one reading the clocks changed to or from summer time")
    if seen and conventions.time_zone != "UTC":
        cause = f"In {conventions.time_zone} the clocks did not change on that date, which may have been anonymised."
        raise _jump_error(scoring, seen, f"{cause} Export it with its true date, or write UTC if the jump is none.")
    return scoring


def _stages(scoring: Scoring) -> list[Mark]:
    return [mark for mark in scoring.marks if mark.is_stage or stage_named(mark.label)]


def _jump_in_stages(scoring: Scoring) -> tuple[Mark, Mark] | None:
    """Two stages in a row between which the clock moves by just one hour, on a whole hour of the early morning."""
    for earlier, later in pairwise(_stages(scoring)):
        length = earlier.duration or 30 * SECOND
        if earlier.ends_by_clock and abs(length) > HOUR / 2:
            length = 30 * SECOND
        clock = ((scoring.start.clock or 0) + earlier.onset) % DAY
        change = (clock // HOUR + 1) * HOUR
        is_on_the_hour = clock + length >= change - SECOND and change % DAY <= _LATEST_CHANGE
        if is_on_the_hour and abs(abs(later.onset - earlier.onset - length) - HOUR) <= SECOND:
            return earlier, later
    return None


def _jump_error(scoring: Scoring, seen: tuple[Mark, Mark], remedy: str) -> InputError:
    before, after = (clock_text((scoring.start.clock or 0) + mark.onset) for mark in seen)
    cause = f"the clock jumps from {before} to {after}, as it does on a change to or from summer time"
    return InputError.at(scoring.file, seen[1].place, cause, remedy)


def _nights_start(scoring: Scoring, recorded: RecordedTime | None) -> int:
    """On the scoring's axis: the recording's start, if that is before the first row."""
    first = min(mark.onset for mark in scoring.marks)
    if recorded is None or recorded.clock is None:
        return first
    lead = ((scoring.start.clock or 0) + first - recorded.clock) % DAY
    return first - lead if lead <= recorded.end + HOUR else first


def _possible_days(start: Start, recorded: RecordedTime | None) -> Sequence[date]:
    """The dates that the scoring's time 0 may have. The recording's date settles what the scoring leaves open."""
    if recorded is None or recorded.clock is None or not Start(recorded.clock, recorded.days).has_real_date:
        return start.days
    delay = ((start.clock or 0) - recorded.clock + 6 * HOUR) % DAY - 6 * HOUR
    by_recording = Start(recorded.clock, recorded.days).later_by(delay).days
    agreed = [day for day in start.days if day in by_recording]
    return agreed or (start.days if start.has_real_date else by_recording)


def _change_in(zone: ZoneInfo, day: date, scoring: Scoring, first: int) -> _Change | None:
    """The change of the clocks between the night's start and the scoring's last row, if there is one."""
    origin = datetime.combine(day, time()) + (scoring.start.clock or 0) * _MICROSECOND
    last = min(max(mark.end for mark in scoring.marks), first + 14 * DAY) + HOUR
    start = origin + max(first, -14 * DAY) * _MICROSECOND
    offset = start.replace(tzinfo=zone).utcoffset() or timedelta()
    moment = start.replace(minute=0, second=0, microsecond=0)
    while (moment := moment + _STEP * _MICROSECOND) <= origin + last * _MICROSECOND:
        now = (moment - offset).replace(tzinfo=UTC).astimezone(zone).utcoffset() or timedelta()
        if now != offset and moment > start:
            return _Change((moment - origin) // _MICROSECOND, (now - offset) // _MICROSECOND)
    return None


def _corrected(scoring: Scoring, change: _Change) -> Scoring:
    if _counts_straight_on(scoring, change):
        note = f"{scoring.name}: its clock runs straight through the change of summer time, and was left as it is."
        return replace(scoring, notes=(*scoring.notes, note))
    _refuse_sorted_by_clock(scoring, change)
    is_late = _after_the_change(scoring.marks, change)
    marks = [_moved(mark, late, change) for mark, late in zip(scoring.marks, is_late, strict=True)]
    clock = clock_text((scoring.start.clock or 0) + change.at)
    way = "on" if change.jump > 0 else "back"
    note = (
        f"{scoring.name}: at {clock} the clocks went {way} by {length_text(abs(change.jump))} for summer time, "
        "and later times were corrected. Clock times in results run on from the night's start."
    )
    scoring = replace(scoring, marks=marks, notes=(*scoring.notes, note))
    repeated = [late for mark, late in zip(marks, is_late, strict=True) if _was_repeated(mark, late, change)]
    if repeated and not any(repeated) and not _stages(scoring):
        return _with_warning(
            scoring, "some marks lie in the hour that the end of summer time repeats, and may be an hour early"
        )
    return scoring


def _was_repeated(moved: Mark, is_late: bool, change: _Change) -> bool:
    return change.jump < 0 and change.is_skipped_or_repeated(moved.onset + change.jump * is_late)


def _counts_straight_on(scoring: Scoring, change: _Change) -> bool:
    """Most systems count on from the start, whatever the clock on the wall does."""
    if change.jump > 0:
        return any(change.is_skipped_or_repeated(mark.onset) for mark in scoring.marks)
    stages = _stages(scoring)
    if any(later.onset <= earlier.onset for earlier, later in pairwise(stages)):
        return False
    return any(
        earlier.onset < change.at <= later.onset <= earlier.onset + MINUTE for earlier, later in pairwise(stages)
    )


def _refuse_sorted_by_clock(scoring: Scoring, change: _Change) -> None:
    stages = [mark for mark in _stages(scoring) if change.jump < 0 and change.is_skipped_or_repeated(mark.onset)]
    for earlier, later in pairwise(stages):
        if earlier.onset == later.onset:
            cause = "the two hours that share their clock times at the end of summer time are sorted into each other"
            raise InputError.at(scoring.file, later.place, cause, "Export it in seconds from the recording's start.")


def _after_the_change(marks: Sequence[Mark], change: _Change) -> list[bool]:
    """In the hour that is repeated, only the order of the rows tells: the second round starts with a step back."""
    answers, is_late, previous = [], False, None
    for mark in marks:
        if not change.is_skipped_or_repeated(mark.onset):
            is_late = mark.onset >= change.at
        elif previous is not None and mark.onset < previous - MINUTE:
            is_late = change.is_skipped_or_repeated(previous)
        answers.append(is_late)
        previous = mark.onset
    return answers


def _moved(mark: Mark, is_late: bool, change: _Change) -> Mark:
    if is_late:
        return mark._replace(onset=mark.onset - change.jump)
    if mark.ends_by_clock and mark.duration is not None and (mark.end >= change.at or mark.duration < 0):
        return mark._replace(duration=mark.duration - change.jump)
    return mark


def _with_doubt(scoring: Scoring, recorded: RecordedTime | None) -> Scoring:
    """Epochs show a jump of the clock. Events alone do not, and neither do stages that mark only changes."""
    stages = _stages(scoring)
    if stages and not all(mark.ends_by_clock and mark.duration != 30 * SECOND for mark in stages[:3]):
        return scoring
    days = _possible_days(scoring.start, recorded)
    if len(days) != 1 or days[0].weekday() < 5:
        return scoring
    for name in _USUAL_ZONES:
        change = _change_in(ZoneInfo(name), days[0], scoring, _nights_start(scoring, recorded))
        if change and not _counts_straight_on(scoring, change):
            return _with_warning(scoring, f"on that night the clocks changed to or from summer time in {name}")
    return scoring


def _with_warning(scoring: Scoring, doubt: str) -> Scoring:
    remedy = "A lab file's `time_zone` and `date_order` settle this; an export in seconds from the start avoids it."
    return replace(scoring, warnings=(*scoring.warnings, InputWarning(f"{doubt}. {remedy}")))
