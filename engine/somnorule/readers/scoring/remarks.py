"""Remarks that staff type into a scoring, such as "awake" or "might be an apnea here". They are no events."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from somnorule.files import limits
from somnorule.files.wording import folded
from somnorule.readers.conventions import IGNORED
from somnorule.readers.labels.events import POSITION, LabelMeaning
from somnorule.readers.labels.leads import muscle_in, words_of
from somnorule.readers.labels.stages import has_stage_prefix
from somnorule.readers.scoring.formats.edf_plus import FORMAT as EDF_PLUS
from somnorule.readers.scoring.marks import Mark, Scoring
from somnorule.values.spans import Spans
from somnorule.vocabulary.words import names_in, words

_LONGEST_PLAIN_LABEL = 2
_LONGEST_QUOTED_LABEL = 4
# The patterns of these kinds match the whole label, so no sentence passes for one.
_WHOLE_LABELS = (POSITION, "lights_off", "lights_on", IGNORED)


class RemarkFinder(NamedTuple):
    """A remark lasts no time, as a rule, so much depends on whether the file's other marks do."""

    is_edf: bool
    has_timed_stages: bool
    has_durations: bool
    has_prefixed_stages: bool
    staged: Spans
    timed_labels: frozenset[str]
    capitalised_kinds: frozenset[str]

    @classmethod
    def fitted_to(cls, scoring: Scoring, read: Sequence[tuple[Mark, LabelMeaning]]) -> "RemarkFinder":
        stages = [mark for mark, meaning in read if meaning.stage]
        spellings = {(meaning.kind, mark.label.islower()) for mark, meaning in read if mark.duration}
        timed = [
            mark for mark in stages if mark.duration and max(abs(mark.onset), abs(mark.end)) <= limits.LONGEST_TIME
        ]
        labels = Counter(mark.label for mark in stages)
        prefixed = sum(count for label, count in labels.items() if has_stage_prefix(label))
        onsets, ends = np.array([(mark.onset, max(mark.end, mark.onset)) for mark in timed], np.int64).reshape(-1, 2).T
        return cls(
            is_edf=scoring.format == EDF_PLUS,
            has_timed_stages=bool(timed) and len(timed) >= len(stages) / 2,
            has_durations=any(mark.duration for mark in scoring.marks),
            has_prefixed_stages=prefixed > len(stages) / 2,
            staged=Spans.merging(onsets, ends),
            timed_labels=frozenset(mark.label for mark in timed),
            capitalised_kinds=frozenset(kind for kind, _ in spellings if (kind, True) not in spellings),
        )

    def _is_stage_that_lost_its_duration(self, mark: Mark) -> bool:
        """It is spelt as the system spells its stages, and stands where no other does."""
        is_spelt_so = mark.label in self.timed_labels or (self.has_prefixed_stages and has_stage_prefix(mark.label))
        is_in_reach = abs(mark.onset) <= limits.LONGEST_TIME
        return is_spelt_so and is_in_reach and not self.staged.holds(np.array([mark.onset]))[0]

    def is_remark(self, mark: Mark, meaning: LabelMeaning) -> bool:
        """For a mark whose words would make it a stage or an event."""
        if mark.is_stage or meaning.is_declared or meaning.kind in _WHOLE_LABELS:
            return False
        length = len(mark.label.split())
        if mark.duration:
            return length > _LONGEST_PLAIN_LABEL + 1 and _is_chatty(mark.label)
        if meaning.kind == "code":
            return self.is_edf or self.has_timed_stages
        if meaning.kind == "stage":
            is_everyday_word = folded(mark.label) in ("awake", "waking")
            if self.has_timed_stages:
                return not self._is_stage_that_lost_its_duration(mark)
            return is_everyday_word and (self.is_edf or self.has_prefixed_stages)
        if mark.label.islower() and meaning.kind in self.capitalised_kinds:
            # A typed "arousal" beside the system's own "EEG Arousal", which has a duration.
            return True
        if length > _LONGEST_PLAIN_LABEL and (self.is_edf or not _is_term(mark.label)):
            return True
        return _is_chatty(mark.label)

    def may_name_someone(self, mark: Mark) -> bool:
        """For a mark that was left out. If so, only `inspect` shows its text."""
        if len(mark.label.split()) > _LONGEST_QUOTED_LABEL or _is_chatty(mark.label):
            return True
        if mark.duration:
            return False
        return self.is_edf or self.has_durations or not _is_term(mark.label)


@lru_cache(maxsize=4096)
def _is_chatty(label: str) -> bool:
    return label.endswith(("?", "!")) or any(re.fullmatch(words("phrases", "remark"), word) for word in words_of(label))


@lru_cache(maxsize=4096)
def _is_term(label: str) -> bool:
    """Whether each word is one of the trade, as in "Limb Movement (Left)"."""
    whole = [words("phrases", "term"), words("phrases", "with"), *(words("sides", name) for name in names_in("sides"))]
    within = [words(section, name) for section in ("events", "subtypes") for name in names_in(section)]
    pattern = re.compile("|".join([f"^(?:{'|'.join(whole)})$", *within]))
    return all(pattern.search(word) or muscle_in([word]) for word in words_of(label))
