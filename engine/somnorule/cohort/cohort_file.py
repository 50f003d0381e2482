"""A cohort: a CSV with a row for each night, or a folder whose files pair by name."""

import glob
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from somnorule.cohort.data_frames import FRAME_NAME, DataFrame, frame_table
from somnorule.cohort.pair_files import pair_files
from somnorule.corrections.store import SUFFIX as CORRECTIONS_SUFFIX
from somnorule.errors import InputError, Problem
from somnorule.files.read import is_system_file
from somnorule.files.wording import quoted
from somnorule.readers.declared import together
from somnorule.readers.open import NightFiles, read_conventions
from somnorule.readers.scoring.formats.json_list import is_sidecar
from somnorule.readers.text.tables import TextRow, TextTable, has_columns, read_text
from somnorule.vocabulary import Declarations

_OWN_COLUMNS = {
    "id": "id",
    "subject": "subject([ _]id)?",
    "recording": "recordings?",
    "scoring": "scorings?",
    "hypnogram": "hypnogram",
    "lab_file": "lab[ _]file",
    "corrections": "corrections",
}
# Text tables take any row that starts with # for a comment, but #12 is an id. This private letter shields it.
_SHIELD = "\ue000"
_STARTS_WITH_HASH = re.compile(r'^(\s*"?)(?=#[^\s#])')


CohortSource: TypeAlias = str | PathLike[str] | DataFrame
"""A cohort CSV, a folder of nights, or a DataFrame with the CSV's columns."""


@dataclass(frozen=True)
class CohortNight:
    """`subject` is the id where none is given. Paths are absolute. `columns` are the cohort's own further ones.

    `panel` has a file for each of the night's scorers.
    """

    id: str
    subject: str
    files: NightFiles
    columns: dict[str, str] = field(default_factory=dict)
    panel: tuple[Path, ...] = ()

    @property
    def paths(self) -> list[Path]:
        """Every file that scoring the night reads."""
        files = self.files
        named = (files.recording, *files.scorings, files.hypnogram, files.lab, files.corrections)
        return [path for path in named if path]


def cohort_path(source: CohortSource) -> Path:
    """A DataFrame counts as a file in the working folder, so that its paths start from there."""
    return Path(source if isinstance(source, str | PathLike) else FRAME_NAME).absolute()


def read_cohort(
    source: CohortSource,
    channels: Mapping[str, str] | None = None,
    lab: Path | str | None = None,
    scorer: str | None = None,
    declared: Iterable[Declarations] = (),
) -> list[CohortNight]:
    """A night's file that is absent is no error here: that night alone fails, when it is opened.

    `declared` has each ruleset's roles and kinds, so that `channels` and the lab file may name them.
    """
    shared = NightFiles(
        channels=dict(channels or {}), lab=Path(lab) if lab else None, scorer=scorer, declared=together(declared)
    )
    read_conventions(shared)
    shared = replace(shared, lab=shared.lab and shared.lab.absolute())
    if not isinstance(source, str | PathLike):
        return _listed_nights(_checked_frame(source), cohort_path(source), shared)
    if Path(source).is_dir():
        return _paired_nights(Path(source), shared)
    return _listed_nights(_read_table(Path(source)), cohort_path(source), shared)


def _paired_nights(folder: Path, shared: NightFiles) -> list[CohortNight]:
    nights = []
    for name, pair in pair_files(folder).items():
        files = replace(shared, recording=pair.recording, scorings=tuple(pair.scorings), corrections=pair.corrections)
        nights.append(CohortNight(name, pair.subject or name, files))
    return nights


def _listed_nights(table: TextTable, cohort: Path, shared: NightFiles) -> list[CohortNight]:
    own = {name: table.column(pattern) for name, pattern in _OWN_COLUMNS.items()}
    further = _further_columns(table, set(own.values()))
    rows = list(_night_rows(table, own))
    if not rows:
        raise InputError.at(table.file, None, "lists no night", "Add a row for each night under the header.")
    if problems := list(_faults_of_ids(table.file, rows, own["id"])):
        raise InputError(*problems)
    nights = []
    for row in rows:
        night_id = row.cell(own["id"])
        files = _files({name: row.filled(column) for name, column in own.items()}, cohort, shared)
        columns = {name: row.cell(column) for name, column in further.items()}
        panel = _distinct_paths(row.filled(table.column("panel")), cohort, files.recording)
        nights.append(CohortNight(night_id, row.filled(own["subject"]) or night_id, files, columns, panel))
    return nights


def _is_header(names: list[str]) -> bool:
    return has_columns(names, "id", "recordings?|scorings?|panel|reference")


def _checked_frame(frame: DataFrame) -> TextTable:
    table = frame_table(frame)
    if not _is_header(table.names):
        remedy = "Give it the columns of a cohort CSV: id, subject, recording and scoring."
        raise InputError.at(table.file, None, "lacks the column id, or both recording and scoring", remedy)
    return table


def _read_table(path: Path) -> TextTable:
    text = read_text(path)
    text = text._replace(lines=[_STARTS_WITH_HASH.sub(rf"\1{_SHIELD}", line) for line in text.lines])
    if table := text.table(_is_header):
        return table
    remedy = "Start it with the line: id,subject,recording,scoring"
    raise InputError.at(path, None, "has no header with the column id, and recording or scoring", remedy)


def _night_rows(table: TextTable, own: Mapping[str, int | None]) -> Iterator[TextRow]:
    """A row that starts with # is a night only if it names files."""
    file_columns = (own["recording"], own["scoring"], table.column("panel"), table.column("reference"))
    for line, (first, *others) in table.rows:
        row = TextRow(line, [first.removeprefix(_SHIELD), *others])
        names_files = any(others) and any(map(row.cell, file_columns))
        if names_files or not first.startswith(_SHIELD):
            yield row


def _further_columns(table: TextTable, own: set[int | None]) -> dict[str, int]:
    named = [index for index, name in enumerate(table.names) if name and index not in own]
    for index in named:
        table.column(re.escape(table.names[index]))  # Refuses two columns of one name.
    return {table.header.cells[index].removeprefix(_SHIELD): index for index in named}


def _faults_of_ids(file: str, rows: list[TextRow], column: int | None) -> Iterator[Problem]:
    first_lines: dict[str, int] = {}
    for row in rows:
        if not (name := row.cell(column)):
            yield Problem(file, row.line, "this night has no id", "Give each night an id of its own.")
        elif (first := first_lines.setdefault(name, row.line)) != row.line:
            remedy = "Give each night an id of its own. Nights of one person share a `subject`."
            yield Problem(file, row.line, f"the id {quoted(name)} is on line {first} too", remedy)


def _files(cells: Mapping[str, str], cohort: Path, shared: NightFiles) -> NightFiles:
    def path_in(column: str) -> Path | None:
        return _path(cells[column], cohort.parent) if cells[column] else None

    return replace(
        shared,
        recording=path_in("recording"),
        scorings=_distinct_paths(cells["scoring"], cohort, path_in("recording")),
        hypnogram=path_in("hypnogram"),
        lab=path_in("lab_file") or shared.lab,
        corrections=path_in("corrections"),
    )


def _distinct_paths(cell: str, cohort: Path, recording: Path | None) -> tuple[Path, ...]:
    return tuple(dict.fromkeys(scoring_paths(cell, cohort, recording)))


def _path(written: str, folder: Path) -> Path:
    """A cohort that was written on Windows has backslashes."""
    written = written.replace("\0", "?")
    return folder / (written if _exists(folder / written) else written.replace("\\", "/"))


def scoring_paths(cell: str, cohort: Path, recording: Path | None) -> Iterator[Path]:
    """A file, a folder or a glob, or several with ; between them. What matches nothing stays, to fail the night."""
    parts = [cell] if _exists(cohort.parent / cell) else cell.split(";")
    for part in filter(None, map(str.strip, parts)):
        path = _path(part, cohort.parent)
        if _exists(path) and not path.is_dir():
            yield path
            continue
        pattern = f"{glob.escape(str(path))}/*" if _exists(path) else part.replace("\\", "/").replace("\0", "?")
        matches = [cohort.parent / name for name in glob.glob(pattern, root_dir=cohort.parent, recursive=True)]  # noqa: PTH207
        scorings = [
            each for each in matches if not each.is_dir() and not each.name.lower().endswith(CORRECTIONS_SUFFIX)
        ]
        scorings = [each for each in scorings if not is_system_file(each) and not is_sidecar(each)]
        yield from sorted(set(scorings) - {recording, cohort}, key=Path.as_posix) or [path]


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False
