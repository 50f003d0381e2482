"""Tables that do not look like tables at first: saved as one column, or aligned by spaces."""

import csv
import re
from collections import Counter

from somnorule.readers.text.tables import SEPARATORS, Text, split_cells

_SAMPLE = 200
_NUMBERED_STAGE = re.compile(r"(?i)\b(stage|stade|stadium|nrem) (?=\d\b)")


def out_of_one_column(text: Text) -> Text | None:
    """A spreadsheet that did not split a CSV saves each of its lines as one quoted cell."""
    if sum(line.startswith('"') for line in text.lines) <= sum(bool(line.strip()) for line in text.lines) / 2:
        return None
    lines = []
    for line in text.lines:
        bare = line.rstrip(f"{SEPARATORS} ")
        cells = split_cells(bare, ",") if bare.startswith('"') and len(bare) <= csv.field_size_limit() else [bare]
        if len(cells) != 1:
            return None
        lines.append(cells[0])
    return text._replace(lines=lines)


def out_of_spaces(text: Text) -> Text | None:
    """With tabs between the columns. A cell such as "No Stage" keeps its single space."""
    filled = [line for line in text.lines[:_SAMPLE] if line.strip()]
    widths = Counter(len(_split_by_content(line)) for line in filled)
    width = max(widths, key=widths.__getitem__, default=0)
    if width < 2:
        return None
    return text._replace(lines=["\t".join(_split(line, width)) for line in text.lines])


def _split(line: str, width: int) -> list[str]:
    for cells in (re.split(r" {2,}| *\t *", line.strip()), _split_by_content(line), line.split()):
        if len(cells) == width:
            return cells
    return _split_by_content(line)


def _split_by_content(line: str) -> list[str]:
    """Each number is a cell, and so is each run of words."""
    cells: list[str] = []
    was_word = False
    for token in _NUMBERED_STAGE.sub("\\1\0", line[:2000]).split():
        is_word = re.match(r"[-+.]?\d", token) is None
        if is_word and was_word:
            cells[-1] += f" {token}"
        else:
            cells.append(token)
        was_word = is_word
    return [cell.replace("\0", " ") for cell in cells]
