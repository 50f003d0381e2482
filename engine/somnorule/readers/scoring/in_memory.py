"""Scorings that a program holds. Each becomes the text that it would be saved as, and is read as that file is."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from somnorule.errors import InputError
from somnorule.files import limits
from somnorule.readers.conventions import HeldScoring
from somnorule.readers.labels.stages import means_unscored, stage_named
from somnorule.readers.text.frames import cell_text, frame_cells, is_frame
from somnorule.readers.text.tables import Text
from somnorule.values.warnings import InputWarning

_REMEDY = (
    "Give a path, a DataFrame with onset, duration and label, mne.Annotations, a yasa.Hypnogram or a list of stages."
)
_ALL_STAGES = 5


@dataclass
class Holder:
    """Gives each scoring in memory a name that stands for its path."""

    held: dict[Path, HeldScoring] = field(default_factory=dict)

    def paths(self, given: Any, argument: str) -> tuple[Path, ...]:
        """For one scoring, or for a list of them."""
        if given is None:
            return ()
        if not _is_sequence(given):
            return (self.path(given, argument),)
        entries = given if _is_series(given) else list(given)
        if _are_stages(list(entries)):
            return (self.path(entries, argument),)
        return tuple(self.path(entry, argument) for entry in entries)

    def path(self, given: object, argument: str) -> Path:
        if isinstance(given, str | PathLike):
            return Path(given)
        name, scoring = _as_text(given, argument)
        path, number = Path(name), 1
        while self.held.setdefault(path, scoring) != scoring:
            number += 1
            path = Path(f"{name} {number}")
        return path


def _is_annotations(given: object) -> bool:
    return all(hasattr(given, name) for name in ("onset", "duration", "description", "orig_time"))


def _is_hypnogram(given: object) -> bool:
    return not is_frame(given) and hasattr(given, "hypno") and hasattr(given, "n_stages")


def _is_series(given: object) -> bool:
    return hasattr(given, "to_frame") and hasattr(given, "iloc")


def _is_sequence(given: object) -> bool:
    if is_frame(given) or _is_annotations(given) or _is_hypnogram(given) or getattr(given, "ndim", 1) != 1:
        return False
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | bytearray | Mapping)


def _are_stages(entries: Sequence[object]) -> bool:
    """As against paths. A lab's own words for the stages repeat or come among ours, and hold no dot or slash."""
    texts = [entry for entry in entries if isinstance(entry, str)]
    if not all(isinstance(entry, str | Real) or _is_missing(entry) for entry in entries):
        return False
    if not texts:
        return not all(map(_is_missing, entries))
    if len(texts) + sum(map(_is_missing, entries)) < len(entries):
        # Numbers among words, as in the row (0, 30, "W").
        return False
    labels = set(texts)
    if all(stage_named(label) or means_unscored(label) or re.fullmatch(r"-?\d{1,2}", label) for label in labels):
        return True
    if any(re.search(r"[./\\]", label) for label in labels):
        return False
    return len(labels) < len(texts) or any(map(stage_named, labels))


def _is_missing(entry: object) -> bool:
    return not isinstance(entry, str | PathLike) and str(entry) in ("None", "nan", "<NA>")


def _as_text(given: Any, argument: str) -> tuple[str, HeldScoring]:
    if is_frame(given):
        return "DataFrame", _of_frame(given)
    if _is_annotations(given):
        return "mne.Annotations", _of_annotations(given)
    if _is_hypnogram(given):
        return "yasa.Hypnogram", _of_hypnogram(given, argument)
    if _is_series(given) and _has_times(given):
        return "Series", _of_frame(given.rename("stage").rename_axis("onset").to_frame())
    if _is_sequence(given) and not isinstance(given, set | frozenset) and _are_stages(entries := list(given)):
        stages = [None if _is_missing(entry) else cell_text(entry) for entry in entries]
        return "list of stages", HeldScoring(json.dumps(stages).encode())
    raise InputError.at(argument, None, f"this {type(given).__name__} is no scoring", _REMEDY)


def _has_times(table: Any) -> bool:
    return bool(getattr(table.index.dtype, "kind", "") in ("M", "m"))


def _of_frame(frame: Any) -> HeldScoring:
    limits.refuse_above(limits.TABLE_CELLS, frame.size, "cells", "DataFrame")
    if _has_times(frame) and frame.index.name is None:
        frame = frame.rename_axis("time")
    return _of_cells(frame_cells(frame, missing="n/a"))


def _of_cells(rows: Iterable[Sequence[str]]) -> HeldScoring:
    return HeldScoring("\n".join(Text.of_cells("", rows).lines).encode(errors="replace"))


def _as_mne_text(start: datetime | None, rows: Iterable[Sequence[object]]) -> HeldScoring:
    """The clock is taken as it reads, whatever its time zone: MNE calls a lab's wall clock UTC."""
    titles = [[f"# orig_time : {start.replace(tzinfo=None).isoformat(' ')}"]] if start else []
    header = ["# onset", "duration", "description", "ch_names"]
    return _of_cells([*titles, header, *([cell_text(value) for value in row] for row in rows)])


def _of_annotations(annotations: Any) -> HeldScoring:
    leads = [":".join(name.replace(":", "{COLON}") for name in names) for names in annotations.ch_names]
    times = annotations.onset.tolist(), annotations.duration.tolist()
    return _as_mne_text(annotations.orig_time, zip(*times, annotations.description, leads, strict=True))


def _of_hypnogram(hypnogram: Any, argument: str) -> HeldScoring:
    if hypnogram.n_stages != _ALL_STAGES:
        cause = f"this yasa.Hypnogram has {hypnogram.n_stages} stages"
        raise InputError.at(argument, None, cause, "Give one with W, N1, N2, N3 and REM.")
    epoch = round(1 / hypnogram.sampling_frequency, 6)
    rows = [(round(index * epoch, 6), epoch, f"Stage {stage}", "") for index, stage in enumerate(hypnogram.hypno)]
    scoring = _as_mne_text(hypnogram.start, rows)
    if getattr(hypnogram, "proba", None) is None:
        return scoring
    text = "its stages were predicted, not scored. Check them, or give a scorer's hypnogram."
    return scoring._replace(warnings=(InputWarning(text, ("stage",)),))
