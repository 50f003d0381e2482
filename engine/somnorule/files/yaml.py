"""YAML as a tree that remembers its lines. Scalars mean what YAML 1.2 says: `no` and `22:30` are text."""

import codecs
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import yaml

from somnorule.errors import InputError, Problem

MAX_BYTES = 1_000_000
MAX_DEPTH = 32
MAX_VALUES = 100_000

_TOO_DEEP = (f"nested past the limit of {MAX_DEPTH} levels", "Flatten it.")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_PREFIXED_INTEGER = re.compile(r"0o[0-7]{1,30}|0x[0-9a-fA-F]{1,30}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)")


class Node(NamedTuple):
    """`value` is a scalar, a list of nodes or a dict of nodes. An entry of a mapping has its key's line."""

    value: Any
    file: str
    line: int

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        return self.value

    @property
    def entries(self) -> dict[str, "Node"]:
        return self.value if isinstance(self.value, dict) else {}

    def section(self, key: str) -> dict[str, "Node"]:
        return self.entries[key].entries if key in self.entries else {}

    def holding(self, value: Any) -> "Node":
        return Node(value, self.file, self.line)

    def nearest(self, path: Sequence[str | int]) -> "Node":
        """The node at `path`, or the deepest one on the way there."""
        node = self
        for part in path:
            if isinstance(node.value, list) and isinstance(part, int) and part < len(node.value):
                node = node.value[part]
            else:
                node = node.entries.get(str(part), node)
        return node

    def problem(self, cause: str, remedy: str) -> Problem:
        return Problem(self.file, self.line or None, cause, remedy)


def parse_yaml(content: bytes, file: str, problems: list[Problem] | None = None) -> Node:
    """Faults that leave the rest readable are added to `problems` where it is given; others raise."""
    if len(content) > MAX_BYTES:
        raise InputError.at(file, None, f"the file is over the limit of {MAX_BYTES:,} bytes", "Make it shorter.")
    # Text that is copied from a document often has no-break spaces, which look like any other.
    text = _decode(content).replace("\N{NO-BREAK SPACE}", " ")
    builder = _TreeBuilder(text, file)
    try:
        tree = builder.document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        if "nesting depth" in str(error.problem):
            # The parser looks ahead, and can meet its own limit before we meet ours.
            raise InputError.at(file, line, *_TOO_DEEP) from None
        remedy = "Indent with spaces, not tabs, close each bracket, and quote text that holds ': ' or '#'."
        remedy = "Remove the lines with ```." if re.search(r"(?m)^```", text) else remedy
        raise InputError.at(file, line, f"not valid YAML: {error.problem}", remedy) from None
    except yaml.YAMLError:
        raise InputError.at(file, None, "not YAML: it holds control characters", "Save it as UTF-8.") from None
    if problems is not None:
        problems += builder.problems
    elif builder.problems:
        raise InputError(*builder.problems)
    return tree


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def scalar_value(text: str) -> object:
    if text in _WORDS:
        return _WORDS[text]
    if text[0].isalpha():
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _PREFIXED_INTEGER.fullmatch(text):
        return int(text, 0)
    if _FLOAT.fullmatch(text):
        return float(text)
    return math.nan if _NOT_FINITE.fullmatch(text) else text


class _TreeBuilder:
    """Builds from the parser's events, so that limits hold before anything large exists."""

    def __init__(self, text: str, file: str) -> None:
        self.problems: list[Problem] = []
        self._events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self._file = file
        self._values = 0
        self._deepest = 0
        self._anchors: dict[str, tuple[Node, int, int]] = {}

    def document(self) -> Node:
        next(self._events)
        if isinstance(next(self._events), yaml.StreamEndEvent):
            return Node(None, self._file, 1)
        tree = self._node(next(self._events), depth=0)
        next(self._events)
        if not isinstance(event := next(self._events), yaml.StreamEndEvent):
            raise InputError(self._problem(event, "a second document starts here", "Keep one to a file."))
        return tree

    def _problem(self, event: Any, cause: str, remedy: str) -> Problem:
        return Problem(self._file, event.start_mark.line + 1, cause, remedy)

    def _count(self, event: Any, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise InputError(self._problem(event, *_TOO_DEEP))
        if self._values > MAX_VALUES:
            cause = f"with its aliases expanded, the file is over the limit of {MAX_VALUES:,} values"
            raise InputError(self._problem(event, cause, "Use fewer aliases, or split the file."))

    def _node(self, event: Any, depth: int) -> Node:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        values_before, deepest_before = self._values, self._deepest
        self._deepest = depth
        self._count(event, 1, depth)
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise InputError(self._problem(event, f"the tag '{event.tag}' is not allowed", "Remove it."))
        node = Node(self._value(event, depth), self._file, event.start_mark.line + 1)
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - values_before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return node

    def _alias(self, event: Any, depth: int) -> Node:
        if event.anchor not in self._anchors:
            cause = f"the alias '*{event.anchor}' has no finished anchor before it"
            raise InputError(self._problem(event, cause, "Define the anchor first, or quote the text."))
        node, values, height = self._anchors[event.anchor]
        self._count(event, values, depth + height)
        return node

    def _value(self, event: Any, depth: int) -> object:
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(depth + 1)
        if isinstance(event, yaml.SequenceStartEvent):
            return [self._node(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        value = event.value if event.style or event.tag else scalar_value(event.value)
        if isinstance(value, float) and not math.isfinite(value):
            self.problems.append(self._problem(event, f"'{event.value}' is not a finite number", "Write one."))
            return event.value
        return value

    def _until(self, closing: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), closing):
            yield event

    def _mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        for key in self._until(yaml.MappingEndEvent):
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarEvent):
                raise InputError(self._problem(key, "a key must be a plain name", "Write 'name: value'."))
            node = self._node(next(self._events), depth)
            node = node if node.line == line else node._replace(line=line)
            if key.value in entries:
                cause = f"duplicate key '{key.value}', first given on line {entries[key.value].line}"
                self.problems.append(self._problem(key, cause, "Keep one of the two."))
            elif node.value is None and key.value[:1].isdigit() and _ends_in_integer(entries):
                # In {low: 0,5 Hz}, YAML reads the comma as the end of the entry.
                cause = f"the number before ',{key.value}' has a decimal comma"
                self.problems.append(self._problem(key, cause, "Use a point, as in '0.5 s'."))
            else:
                entries[key.value] = node
        return entries


def _ends_in_integer(entries: dict[str, Node]) -> bool:
    return bool(entries) and type(next(reversed(entries.values())).value) is int
