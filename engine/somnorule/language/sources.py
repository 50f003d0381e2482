"""Find a ruleset's file from the way a user names it."""

import posixpath
import re
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from somnorule.errors import InputError, Problem, suggest
from somnorule.files.yaml import MAX_BYTES, Node
from somnorule.language.archive import ROOT_RULESET, Archive, read_archive
from somnorule.shipped import SHIPPED

_SHIPPED_NAME = re.compile(r"(?P<id>[\w.-]+)(@(?P<version>[\w.-]+))?")
_SHIPPED_MODEL = re.compile(r"(?P<id>\w[\w.-]*)@(?P<version>\d[\w.-]*)")


class Snapshot:
    """The files that loading a ruleset has seen, as they were then. Each is read from disk only once.

    A ruleset that is given other params is thus still the one that was loaded, in any folder or process.
    """

    def __init__(self) -> None:
        self._working_folder = Path.cwd()
        self._is_file: dict[Path, bool] = {}
        self._contents: dict[Path, bytes] = {}
        self._archives: dict[Path, Archive] = {}

    def exists(self, path: Path) -> bool:
        if path not in self._is_file:
            self._is_file[path] = _is_file(self._working_folder / path)
        return self._is_file[path]

    def read(self, path: Path, limit: int) -> bytes:
        """A file that is over the limit is not kept."""
        if path in self._contents:
            return self._contents[path][: limit + 1]
        with (self._working_folder / path).open("rb") as file:
            content = file.read(limit + 1)
        if len(content) <= limit:
            self._contents[path] = content
        return content

    def archive(self, path: Path) -> Archive:
        if path not in self._archives:
            has_moved = Path.cwd() != self._working_folder
            self._archives[path] = read_archive(self._working_folder / path if has_moved else path)
        return self._archives[path]


@dataclass(frozen=True)
class Source:
    """`name` is how messages refer to the file. In a zip, it is the `member` of `archive`.

    All that is found from a source shares its `snapshot`.
    """

    name: str
    path: Path
    archive: Archive | None = None
    member: str = ""
    snapshot: Snapshot = field(default_factory=Snapshot, repr=False, compare=False)

    @property
    def file_name(self) -> str:
        return posixpath.basename(self.member) if self.archive else self.path.name

    @property
    def is_shipped(self) -> bool:
        """Whether it was named by a shipped id, and not by a path."""
        return self.path == SHIPPED / "rulesets" / f"{self.name.replace('@', '/')}.yaml"

    def beside(self, reference: str) -> "Source":
        """The file that this one names. What is named in a zip is looked for in that zip alone."""
        if self.archive is None:
            path = self.path.parent / reference
            return replace(self, name=str(path), path=path)
        member = posixpath.normpath(posixpath.join(posixpath.dirname(self.member), reference))
        return replace(self, name=f"{self.archive.path}/{member}", member=member)

    def model_file(self, model: str, file: str) -> "Source":
        """A file of the trained model that this ruleset names: a shipped id@version, or a folder."""
        shipped = _SHIPPED_MODEL.fullmatch(model)
        if self.archive or not shipped:
            return self.beside(f"{model}/{file}")
        path = SHIPPED / "models" / shipped["id"] / shipped["version"] / file
        return replace(self, name=f"{model}/{file}", path=path)

    def in_working_folder(self) -> "Source":
        """Stands for the file of a path that is written in none, such as one given with --set."""
        return Source("", Path("ruleset"), snapshot=self.snapshot)

    def exists(self) -> bool:
        return self.member in self.archive.files if self.archive else self.snapshot.exists(self.path)

    def is_same(self, other: "Source") -> bool:
        return (self.path.resolve(), self.member) == (other.path.resolve(), other.member)

    def read(self, limit: int = MAX_BYTES) -> bytes:
        """One byte more than `limit`, if the file has more."""
        if self.archive:
            return self.archive.files[self.member][: limit + 1]
        try:
            return self.snapshot.read(self.path, limit)
        except OSError as error:
            raise InputError.at(self.name, None, f"cannot be read: {error.strerror}", "Check the path.") from None


def shipped_versions() -> dict[str, list[str]]:
    """Each shipped id with its versions, oldest first."""
    versions: dict[str, list[str]] = {}
    for ruleset, version in _ruleset_files(SHIPPED / "rulesets"):
        versions.setdefault(ruleset, []).append(version)
    for listed in versions.values():
        listed.sort(key=lambda version: [int(part) for part in version.split(".")])
    return versions


@cache
def _ruleset_files(folder: Path) -> list[tuple[str, str]]:
    return [(file.parent.name, file.stem) for file in sorted(folder.glob("*/*.yaml"))]


def shipped_names() -> list[str]:
    return [f"{name}@{version}" for name, versions in shipped_versions().items() for version in versions]


def find_source(reference: str, named_in: Source | None = None, place: Node | None = None) -> Source:
    """A shipped `id` or `id@version`, or a path, which is relative to the ruleset that names it."""
    named_in = named_in or Source("", Path("ruleset"))
    if named_in.archive:
        return _member(reference, named_in, place)
    shipped = shipped_versions()
    match = _SHIPPED_NAME.fullmatch(reference)
    if match and match["id"] in shipped:
        name = match["id"]
        version = match["version"] or shipped[name][-1]
        if version not in shipped[name]:
            raise _not_found(place, f"{name} has no version {version}", f"Choose from: {', '.join(shipped[name])}.")
        return replace(named_in, name=f"{name}@{version}", path=SHIPPED / "rulesets" / name / f"{version}.yaml")
    source = named_in.beside(reference)
    suffix = source.path.suffix.lower()
    if source.exists() and suffix == ".zip":
        return replace(source, archive=source.snapshot.archive(source.path), member=ROOT_RULESET)
    if source.exists():
        return source
    if match and suffix not in (".yaml", ".yml", ".zip"):
        raise _not_found(place, f"there is no ruleset '{reference}'", suggest(match["id"], shipped))
    raise _not_found(place, f"there is no ruleset file '{source.path}'", "Check the path, or see `somnorule list`.")


def _member(reference: str, named_in: Source, place: Node | None) -> Source:
    member = named_in.beside(reference)
    if not member.exists():
        cause = f"'{reference}' is not in the zip, and a frozen ruleset reads nothing outside it"
        raise _not_found(place, cause, "Make the zip with `somnorule freeze`.")
    return member


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _not_found(place: Node | None, cause: str, remedy: str) -> InputError:
    return InputError(place.problem(cause, remedy) if place else Problem("", None, cause, remedy))
