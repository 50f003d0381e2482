"""What callers may pass, and what the engine makes of it."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from somnorule.errors import InputError
from somnorule.readers.night import NightFiles, open_night
from somnorule.values.night import Night

File: TypeAlias = str | PathLike[str]


class Raw(Protocol):
    """An MNE Raw."""

    def get_data(self, *arguments: Any, **options: Any) -> Any: ...


Recording: TypeAlias = File | Mapping[str, tuple[ArrayLike, float, str]] | Raw | None
"""A path, {label: (samples, rate, unit)}, an MNE Raw, or None for a night that has only a scoring."""


class NightOptions(TypedDict, total=False):
    """How to read a night. `start` is for arrays, whose scorings may have clock times."""

    scorings: File | Iterable[File]
    channels: Mapping[str, str]
    lab: File | None
    hypnogram: File | None
    scorer: str | None
    start: datetime | None


def paths(files: File | Iterable[File]) -> tuple[Path, ...]:
    return (Path(files),) if isinstance(files, str | PathLike) else tuple(map(Path, files))


def optional_path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def night_of(recording: Recording, options: NightOptions) -> Night:
    if unknown := sorted(options.keys() - NightOptions.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument '{unknown[0]}'")
    files = NightFiles(
        Path(recording) if isinstance(recording, str | PathLike) else None,
        paths(options.get("scorings", ())),
        options.get("channels", {}),
        optional_path(options.get("lab")),
        optional_path(options.get("hypnogram")),
        options.get("scorer"),
    )
    if options.get("start") and not isinstance(recording, Mapping):
        raise InputError.at("start", None, "only arrays take a start", "Leave it out: a recording has its own.")
    if recording is None and not (files.scorings or files.hypnogram):
        raise InputError.at("", None, "there is nothing to score", "Give a RECORDING, a scoring with -s, or both.")
    if recording is None or files.recording:
        return open_night(files)
    from somnorule.readers.arrays import open_night_in_memory, recording_from_arrays, recording_from_raw

    if isinstance(recording, Mapping):
        return open_night_in_memory(recording_from_arrays(recording, options.get("start")), files)
    if hasattr(recording, "get_data") and hasattr(recording, "n_times"):
        return open_night_in_memory(recording_from_raw(recording), files)
    remedy = "Give a path, an MNE Raw, or {label: (samples, rate, unit)}."
    raise InputError.at("", None, f"a {type(recording).__name__} is no recording", remedy)
