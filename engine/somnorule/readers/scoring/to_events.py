"""A scoring's words made into stages and kinds of event."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from somnorule.errors import InputError
from somnorule.files.wording import listed, printable, quoted, shortened
from somnorule.readers.conventions import Conventions
from somnorule.readers.labels.events import SERIES, LabelMeaning
from somnorule.readers.scoring.doubts import count_overlaps, doubts_about, left_out_notes, movement_notes
from somnorule.readers.scoring.hypnogram import build_hypnogram
from somnorule.readers.scoring.marks import Mark, Scoring
from somnorule.readers.scoring.sorting import Read, sort_marks
from somnorule.readers.scoring.to_leads import InUse, Placed, place
from somnorule.values.events import Events, text_column
from somnorule.values.spans import Spans
from somnorule.values.time import MINUTE, SECOND
from somnorule.values.warnings import InputWarning
from somnorule.vocabulary import Vocabulary

_SHORTEST_SERIES = 15 * SECOND
_ENOUGH_TO_TELL = 3
_LONGEST_USUAL = 100 * SECOND
_COMPANION_REACH = 5 * SECOND


@dataclass(frozen=True)
class Interpreted:
    """Stages and events on the scoring's own time axis. `events` has the columns `kind` and `subtype`.

    `unknown_labels` includes typed remarks, which may name someone. `offset` is how far it has been moved since.
    """

    scoring: Scoring
    stages: Events
    events: Events
    unknown_labels: Mapping[str, int]
    notes: tuple[str, ...]
    warnings: tuple[InputWarning, ...]
    vocabulary: Vocabulary
    offset: int = 0


def interpret(scoring: Scoring, conventions: Conventions, in_use: InUse | None = None) -> Interpreted:
    """`in_use` has, by folded label, the roles that each of the recording's leads serves."""
    vocabulary = conventions.vocabulary
    found = sort_marks(scoring, conventions)
    stages, notes = build_hypnogram(found.stages, scoring.file, conventions.epoch)
    _check_durations(found.events, vocabulary, scoring.file)
    read, series = _without_series(found.events)
    companions = _lone_companions(read)
    placed, on_arms, placing_notes = place([*read, *companions], conventions, in_use or {})
    found.others += [mark._replace(label=f"{mark.label} {mark.lead}".strip()) for mark in on_arms]
    notes += [*_series_notes(series), *_companion_notes(companions), *placing_notes]
    notes += [*movement_notes(placed, scoring.is_by_clock), *left_out_notes(found)]
    if not (len(stages) or placed or scoring.is_embedded):
        notes.append("it holds no stage and no event that we know")
    left_out = Counter(shortened(mark.label) for mark in (*found.unknown, *found.others, *found.remarks))
    warnings = [*scoring.warnings, *doubts_about(found.unknown, placed, vocabulary)]
    return Interpreted(
        scoring,
        stages,
        _as_events(placed),
        dict(left_out.most_common()),
        tuple(f"{scoring.name}: {note}." for note in notes),
        tuple(replace(warning, text=f"{scoring.name}: {warning.text}") for warning in warnings),
        vocabulary,
    )


def _as_events(placed: Sequence[Placed]) -> Events:
    return Events.build(
        [each.mark.onset for each in placed],
        [each.mark.end for each in placed],
        [printable(each.mark.label) for each in placed],
        [each.channel for each in placed],
        {
            "kind": text_column([each.meaning.kind for each in placed], len(placed)),
            "subtype": text_column([each.meaning.subtype for each in placed], len(placed)),
        },
    )


def _check_durations(read: list[Read], vocabulary: Vocabulary, file: str) -> None:
    """Milliseconds under a heading of seconds make brief events last many minutes, and lie over each other."""
    for kind in vocabulary.kinds_that("brief"):
        marks = [mark for mark, meaning in read if meaning.kind == kind]
        if len(marks) <= _ENOUGH_TO_TELL or count_overlaps(marks) <= len(marks) / 2:
            continue
        usual = median(mark.duration or 0 for mark in marks)
        if usual >= _LONGEST_USUAL:
            cause = f"marks such as {quoted(marks[0].label)} usually last {usual / SECOND:g} s, and overlap each other"
            raise InputError.at(file, marks[0].place, cause, "Are the durations in milliseconds? Give them in seconds.")


def _without_series(read: list[Read]) -> tuple[list[Read], list[Mark]]:
    """PLM is one movement in some exports and a whole series in others. Its length and content tell which."""
    onsets = sorted(mark.onset for mark, meaning in read if meaning.kind == "leg_movement")
    lengths = defaultdict(list)
    for mark, meaning in read:
        if meaning.may_be_series:
            lengths[mark.label].append(mark.duration or 0)
    usual = {label: median(durations) for label, durations in lengths.items()}

    def is_series(mark: Mark, meaning: LabelMeaning) -> bool:
        duration = mark.duration or 0
        if not meaning.may_be_series or duration < _SHORTEST_SERIES:
            return meaning.kind == SERIES
        enclosed = bisect_left(onsets, mark.onset + duration) - bisect_left(onsets, mark.onset) - 1
        return bool(enclosed >= 2 or duration >= MINUTE or usual[mark.label] >= _SHORTEST_SERIES)

    return [pair for pair in read if not is_series(*pair)], [pair[0] for pair in read if is_series(*pair)]


def _lone_companions(read: list[Read]) -> list[Read]:
    """The arousal of "Left Leg w/ Arousal", unless the scorer marked it by itself too.

    Only a movement is short enough to stand for the time of what comes with it.
    """
    marks = [mark for mark, meaning in read if (meaning.kind, meaning.comes_with) == ("leg_movement", "arousal")]
    arousals = [mark for mark, meaning in read if meaning.kind == "arousal"]
    onsets = np.array([mark.onset - _COMPANION_REACH for mark in arousals], np.int64)
    ends = np.array([mark.end + _COMPANION_REACH for mark in arousals], np.int64)
    is_marked = Spans.merging(onsets, ends).holds(np.array([mark.onset for mark in marks], np.int64))
    lone = [mark._replace(lead="") for mark, marked in zip(marks, is_marked, strict=True) if not marked]
    return [(mark, LabelMeaning("arousal", subtype="limb")) for mark in lone]


def _companion_notes(companions: list[Read]) -> list[str]:
    if not companions:
        return []
    labels = listed(sorted({mark.label for mark, _ in companions}))
    return [f"{len(companions)} marks of {labels} count both as a movement and as an arousal of the same length"]


def _series_notes(series: list[Mark]) -> list[str]:
    if not series:
        return []
    labels = listed(sorted({mark.label for mark in series}))
    return [f"marks that span a whole series were not taken for movements: {len(series)} of {labels}"]
