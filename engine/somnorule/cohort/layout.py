"""Where a batch puts what. No id can lead out of the folder, or into another night's."""

import hashlib
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from somnorule.errors import InputError
from somnorule.outputs.files import write_atomically
from somnorule.readers.cohort import CohortNight
from somnorule.readers.pairing import RESULTS_MARKER
from somnorule.readers.wording import folded

POOLED = "pooled"
_SUMMARY, _OUTDATED, _SCRATCH = "summary.csv", "outdated", ".unfinished"
_LONGEST_NAME = 48
_PLAIN = re.compile(r"\w(?:[\w .-]*[\w-])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """`root` is absolute, since workers have working folders of their own."""

    root: Path

    @property
    def summary(self) -> Path:
        return self.root / _SUMMARY

    @property
    def outdated(self) -> Path:
        return self.root / _OUTDATED

    @contextmanager
    def in_use(self, cohort: Path, nights: Sequence[CohortNight]) -> Iterator[None]:
        self._refuse_to_cover(cohort, nights)
        write_atomically(self.root / RESULTS_MARKER, "This folder holds results of somnorule batch.\n")
        try:
            yield
        finally:
            shutil.rmtree(self.root / _SCRATCH, ignore_errors=True)

    def check_shared(self) -> None:
        if not (self.root / RESULTS_MARKER).exists():
            cause = "this worker cannot see the output folder"
            raise InputError.at("", None, cause, "Put it on storage that every worker has under the same path.")

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """An empty folder on the results' own file system, so that its files can be renamed into place."""
        folder = self.root / _SCRATCH / uuid4().hex
        folder.mkdir(parents=True)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _refuse_to_cover(self, cohort: Path, nights: Sequence[CohortNight]) -> None:
        root, remedy = self.root.resolve(), "Give -o a folder of its own."
        if cohort.resolve() == self.summary.resolve():
            raise InputError.at(cohort, None, "the summary would overwrite this cohort file", remedy)
        files = (path for night in nights for path in (night.files.recording, *night.files.scorings) if path)
        if cohort.is_dir() and root.is_relative_to(cohort.resolve()):
            for folder in (
                folder for folder in {path.parent for path in files} if folder.resolve().is_relative_to(root)
            ):
                raise InputError.at(folder, None, "holds nights, and results here would pass for scorings", remedy)


def night_folder_names(ids: Sequence[str]) -> list[str]:
    """The id, where it is a safe name that no other id shares in any letter case. Else it is marked with a hash."""
    uses = Counter(map(folded, (*ids, POOLED, _SUMMARY, _OUTDATED)))
    return [name if uses[folded(name)] == 1 and _is_safe(name) else _marked(name) for name in ids]


def _is_safe(name: str) -> bool:
    return len(name) <= _LONGEST_NAME and bool(_PLAIN.fullmatch(name)) and not _WINDOWS_DEVICE.fullmatch(name)


def _marked(name: str) -> str:
    readable = re.sub(r"\W+", "_", name).strip("_")[:_LONGEST_NAME] or "night"
    return f"{readable}~{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:12]}"
