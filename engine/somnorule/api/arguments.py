"""What callers may pass, and what the engine makes of it."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from somnorule.errors import InputError
from somnorule.readers.declared import together
from somnorule.readers.open import NightFiles, open_night
from somnorule.readers.scoring.in_memory import Holder
from somnorule.readers.text.frames import DataFrame, is_frame
from somnorule.values.night import Night
from somnorule.vocabulary import Declarations


class Hypnogram(Protocol):
    """A yasa.Hypnogram."""

    @property
    def hypno(self) -> Any: ...


File: TypeAlias = str | PathLike[str]
Files: TypeAlias = File | Iterable[File]
Scoring: TypeAlias = File | DataFrame | Iterable[Any] | Hypnogram
"""A file, a DataFrame, mne.Annotations, a yasa.Hypnogram, or a list of stages with one for each epoch."""
Scorings: TypeAlias = Scoring | Iterable[Scoring]
Settings: TypeAlias = Mapping[str, object] | None
"""New values of params, as in {"max_interval": "60 s"}."""


class Raw(Protocol):
    """An MNE Raw."""

    def get_data(self, *arguments: Any, **options: Any) -> Any: ...


Recording: TypeAlias = File | Mapping[str, tuple[ArrayLike, float, str]] | Raw | None
"""A path, {label: (samples, rate, unit)}, an MNE Raw, or None for a night that has only a scoring."""


class LabOptions(TypedDict, total=False):
    """How to read a lab's files: leads by role, its lab file, and whose column to take in a scoring."""

    channels: Mapping[str, str]
    lab: File | None
    scorer: str | None


class NightOptions(LabOptions, total=False):
    """A night's scorings, the file whose stages win where they disagree, and a file that `review` wrote."""

    scorings: Scorings
    hypnogram: Scoring | None
    corrections: File | None


class CohortOptions(LabOptions, total=False):
    """Where the nights of a cohort run: in local processes, or on a Dask cluster."""

    jobs: int
    scheduler: str | None


class NightOrCohortOptions(NightOptions, CohortOptions, total=False):
    pass


def check_options(options: Mapping[str, object], allowed: type) -> None:
    """A misspelt option must not pass unseen."""
    if unknown := sorted(options.keys() - allowed.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument '{unknown[0]}'")
    for name, (fits, remedy) in _OPTION_FORMS.items():
        if (given := options.get(name)) is not None and not fits(given):
            raise InputError.at(name, None, f"this {type(given).__name__} will not do", remedy)


def _is_file(given: object) -> bool:
    return isinstance(given, str | PathLike)


def _are_labels(given: object) -> bool:
    return isinstance(given, Mapping) and all(isinstance(label, str) for label in given.values())


_OPTION_FORMS: dict[str, tuple[Callable[[object], bool], str]] = {
    "channels": (_are_labels, 'Give a label for each role, as in {"chin": "EMG1 - EMG2"}.'),
    "corrections": (_is_file, "Give the path of a corrections file, as `review` writes it."),
    "lab": (_is_file, "Give the path of a lab file."),
}


def paths(files: Files) -> tuple[Path, ...]:
    if isinstance(files, str | PathLike):
        return (Path(files),)
    listed = list(files) if isinstance(files, Iterable) and not is_frame(files) else None
    if listed is None or not all(map(_is_file, listed)):
        raise InputError.at("", None, f"this {type(files).__name__} names no files", "Give a path or a list of paths.")
    return tuple(map(Path, listed))


def optional_path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def night_files(recording: File | None, options: NightOptions, declared: Iterable[Declarations] = ()) -> NightFiles:
    """`declared` has the declarations of each ruleset that will run."""
    holder, hypnogram = Holder(), options.get("hypnogram")
    return NightFiles(
        optional_path(recording),
        holder.paths(options.get("scorings"), "scorings"),
        options.get("channels") or {},
        optional_path(options.get("lab")),
        None if hypnogram is None else holder.path(hypnogram, "hypnogram"),
        options.get("scorer"),
        optional_path(options.get("corrections")),
        together(declared),
        holder.held,
    )


def night_of(
    recording: Recording,
    start: datetime | None,
    options: NightOptions,
    declared: Iterable[Declarations] = (),
    digest: Future[str] | None = None,
) -> Night:
    check_options(options, NightOptions)
    files = night_files(recording if isinstance(recording, str | PathLike) else None, options, declared)
    if start and not isinstance(recording, Mapping):
        raise InputError.at("start", None, "only arrays take a start", "Leave it out: a recording has its own.")
    if recording is None and not (files.scorings or files.hypnogram):
        raise InputError.at("", None, "no night is named", "Give a RECORDING, a scoring with -s, or both.")
    if recording is None or files.recording:
        return open_night(files, digest)
    from somnorule.readers.recording.from_arrays import open_night_in_memory, recording_from_arrays, recording_from_raw

    if isinstance(recording, Mapping):
        return open_night_in_memory(recording_from_arrays(recording, start), files)
    if hasattr(recording, "get_data") and hasattr(recording, "n_times"):
        return open_night_in_memory(recording_from_raw(recording), files)
    remedy = "Give a path, an MNE Raw, or {label: (samples, rate, unit)}."
    raise InputError.at("", None, f"a {type(recording).__name__} is no recording", remedy)
