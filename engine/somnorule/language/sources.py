"""Find a ruleset's file from the way a user names it."""

import re
from dataclasses import dataclass
from pathlib import Path

from somnorule.errors import InputError, Problem, suggest
from somnorule.readers.yaml_tree import MAX_BYTES, Node
from somnorule.shipped import SHIPPED

_SHIPPED_NAME = re.compile(r"(?P<id>[\w.-]+)(@(?P<version>[\w.-]+))?")


@dataclass(frozen=True)
class Source:
    """`name` is how messages refer to the file."""

    name: str
    path: Path

    def read(self) -> bytes:
        try:
            with self.path.open("rb") as file:
                return file.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError.at(self.name, None, f"cannot be read: {error.strerror}", "Check the path.") from None


def shipped_versions() -> dict[str, list[str]]:
    """Each shipped id with its versions, oldest first."""
    versions: dict[str, list[str]] = {}
    for file in sorted((SHIPPED / "rulesets").glob("*/*.yaml")):
        versions.setdefault(file.parent.name, []).append(file.stem)
    return {name: sorted(listed, key=lambda text: [*map(int, text.split("."))]) for name, listed in versions.items()}


def shipped_names() -> list[str]:
    return [f"{name}@{version}" for name, versions in shipped_versions().items() for version in versions]


def find_source(reference: str, named_in: Source | None = None, place: Node | None = None) -> Source:
    """A shipped `id` or `id@version`, or a path, which is relative to the ruleset that names it."""
    shipped, match = shipped_versions(), _SHIPPED_NAME.fullmatch(reference)
    if match and match["id"] in shipped:
        versions = shipped[match["id"]]
        if (version := match["version"] or versions[-1]) not in versions:
            raise _not_found(place, f"{match['id']} has no version {version}", f"Choose from: {', '.join(versions)}.")
        return Source(f"{match['id']}@{version}", SHIPPED / "rulesets" / match["id"] / f"{version}.yaml")
    path = named_in.path.parent / reference if named_in else Path(reference)
    if _is_file(path):
        return Source(str(path), path)
    if match and path.suffix.lower() not in (".yaml", ".yml", ".zip"):
        raise _not_found(place, f"there is no ruleset '{reference}'", suggest(match["id"], shipped))
    raise _not_found(place, f"there is no ruleset file '{path}'", "Check the path, or see `somnorule list`.")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _not_found(place: Node | None, cause: str, remedy: str) -> InputError:
    return InputError(place.problem(cause, remedy) if place else Problem("", None, cause, remedy))
