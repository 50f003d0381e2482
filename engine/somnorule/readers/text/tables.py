"""Text as people and spreadsheets save it: any usual encoding, line end, separator and decimal mark."""

import codecs
import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from somnorule.errors import InputError
from somnorule.files import limits
from somnorule.files.read import describe_foreign, read_whole
from somnorule.files.wording import folded, quoted
from somnorule.readers.text.numbers import is_empty

SEPARATORS = "\t;,|"
_TITLE_ROWS = 500
_LONGEST_HEADER = 10_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
# A spreadsheet's #N/A or #REF! is a damaged cell, not a comment.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")
_UNIT = re.compile(r"\[[^\]]{0,20}\]|\(?(s|secs?|seconds|ms|min|-|)\)?", re.IGNORECASE)


class TextRow(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """ "" for a column that the table or this row lacks."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def filled(self, column: int | None) -> str:
        """The cell, or nothing where it holds a mark for "no value", such as n/a."""
        return "" if is_empty(cell := self.cell(column)) else cell


class TextTable(NamedTuple):
    """`names` are the header's cells, folded. `titles` are the lines above it. No row is empty.

    `units` are the cells of a row of units under the header, if there is one.
    """

    file: str
    header: TextRow
    names: list[str]
    rows: list[TextRow]
    titles: list[str]
    separator: str
    units: Sequence[str] = ()

    def column(self, pattern: str) -> int | None:
        """The one column whose folded name matches the regular expression."""
        found = [index for index, name in enumerate(self.names) if re.fullmatch(pattern, name)]
        if twice := [index for index in found[1:] if self.names[index] == self.names[found[0]]]:
            cause = f"two columns are named {quoted(self.header.cells[twice[0]])}"
            raise InputError.at(self.file, self.header.line, cause, "Remove or rename one.")
        return found[0] if found else None


Mender = Callable[[TextRow, list[str], str], TextRow]


class Text(NamedTuple):
    """`blank_at_end` counts the empty lines after the last of `lines`."""

    file: str
    lines: list[str]
    blank_at_end: int = 0

    @classmethod
    def of_cells(cls, file: str, rows: Iterable[Sequence[str]]) -> "Text":
        """A line for each row. A table of one column may hold the lines of a CSV, which stay as they are."""
        return cls(file, ["\t".join(map(_as_cell, row)) if len(row) > 1 else "".join(row) for row in rows])

    def table(self, is_header: Callable[[list[str]], bool], mend: Mender | None = None) -> TextTable | None:
        """The table under the first line whose folded cells satisfy `is_header`, with any separator.

        `mend` is given each row that has more cells than the header.
        """
        for index, line in enumerate(islice(self.lines, _TITLE_ROWS)):
            for separator in [each for each in SEPARATORS if each in line[:_LONGEST_HEADER]] or ",":
                cells = split_cells(line[:_LONGEST_HEADER], separator)
                if is_header([folded(cell) for cell in cells]):
                    return self._under(TextRow(index + 1, cells), separator, mend)
        return None

    def _under(self, header: TextRow, separator: str, mend: Mender | None) -> TextTable:
        names, width = [folded(cell) for cell in header.cells], len(header.cells)
        rows = [row for row in self.rows(separator, header.line) if row.cells != header.cells]
        units = []
        if rows and _holds_units(rows[0]):
            units = [cell.strip("[]()").lower() for cell in rows.pop(0).cells]
        if mend:
            rows = [mend(row, names, separator) if any(row.cells[width:]) else row for row in rows]
        _refuse_spilt_cells(self.file, rows, width, separator)
        return TextTable(self.file, header, names, rows, self.lines[: header.line - 1], separator, units)

    def rows(self, separator: str, skipped: int = 0) -> Iterator[TextRow]:
        """Trimmed cells. Empty rows and rows that start with # are left out."""
        cell_count = sum(line.count(separator) for line in self.lines)
        limits.refuse_above(limits.TABLE_CELLS, cell_count, "cells", self.file)
        while skipped < len(self.lines):
            cells, length = self._record_at(skipped, separator)
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed) and not _COMMENT.match(trimmed[0]):
                yield TextRow(skipped + 1, trimmed)
            skipped += length

    def _record_at(self, index: int, separator: str) -> tuple[list[str], int]:
        """The cells that start on a line, and the number of lines that they take."""
        line = self.lines[index]
        if '"' not in line and len(line) <= csv.field_size_limit():
            return line.split(separator), 1
        following = (f"{self.lines[each]}\n" for each in range(index, len(self.lines)))
        reader = csv.reader(following, delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            cells = next(reader)
            if reader.line_num == 1 or not any(cell.count(separator) > 1 and "\n" in cell for cell in cells):
                return cells, reader.line_num
        if line.count('"') == 1 and line.index('"') > line.rfind(separator) >= 0 and len(line) < _LONGEST_HEADER:
            # A typed remark that starts with a quotation mark, in a system that escapes nothing.
            return line.split(separator), 1
        cause = "a quotation mark is not closed, or a cell is too long"
        raise InputError.at(self.file, index + 1, cause, "Mend this line.")


def _holds_units(row: TextRow) -> bool:
    """Someone may have added a column of their own to the export."""
    others = [cell for cell in row.cells if not _UNIT.fullmatch(cell)]
    bracketed = sum(cell.startswith("[") for cell in row.cells)
    return not others or (bracketed > len(others) and not re.search(r"\d", "".join(others)))


def _as_cell(text: str) -> str:
    text = " ".join(text.split())
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text


def read_text(path: Path) -> Text:
    return split_lines(decode(read_whole(path, limits.SCORING_BYTES), path), path)


def split_lines(content: str, file: object) -> Text:
    whole = content.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    content = whole.rstrip("\x1a\0\n")
    limits.refuse_above(limits.SCORING_ROWS, content.count("\n") + 1, "lines", file)
    return Text(str(file), content.split("\n"), max(len(whole) - len(content) - 1, 0))


def decode(content: bytes, file: object) -> str:
    """By its byte-order mark; else UTF-16 if every other byte is NUL; else UTF-8, and cp1252 for what is not."""
    if foreign := describe_foreign(content):
        raise InputError.at(file, None, f"is {foreign}", "Give the export itself, or save it as CSV text.")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    even, odd = content[:400:2], content[1:400:2]
    if encoding is None and max(even.count(0), odd.count(0)) > len(even) / 2:
        encoding = "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError.at(file, None, "is damaged, or is not text", "Export or copy it again.") from None
        text = content.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    return text.replace("\ufeff", "")


def split_cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return []


def titled_value(lines: Iterable[str], name: str) -> str:
    """What follows "Name:" on a title line. `name` is a regular expression."""
    pattern = re.compile(rf'[\s"]*(?:{name}) ?:(.*)', re.IGNORECASE)
    return next((match[1].strip(' \t;,|"') for line in lines if (match := pattern.match(line))), "")


def has_columns(names: Sequence[str], *patterns: str) -> bool:
    return all(any(re.fullmatch(pattern, name) for name in names) for pattern in patterns)


def _refuse_spilt_cells(file: str, rows: Iterable[TextRow], width: int, separator: str) -> None:
    for row in rows:
        if any(row.cells[width:]):
            remedy = f"Put quotes around a cell that holds {separator!r}, such as a number with a decimal comma."
            raise InputError.at(file, row.line, f"has more cells than the header's {width}", remedy)
