"""Print to the terminal. Users' text is never read as markup or as escape codes."""

import json
import re
import sys
from collections.abc import Iterable, Sequence

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WIDTH_IN_A_PIPE = 120


def _printable(text: object) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return _CONTROL.sub("?", str(text)).encode(encoding, errors="replace").decode(encoding)


def say(text: object = "") -> None:
    print(_printable(text))


def tell(text: object) -> None:
    """A message or progress, on stderr."""
    print(_printable(text), file=sys.stderr)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], numeric: Sequence[str] = ()) -> None:
    """The columns named in `numeric` are aligned to the right. The first column is never wrapped."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, title in enumerate(header):
        justify = "right" if title in numeric else "left"
        table.add_column(Text(_printable(title)), justify=justify, overflow="fold", no_wrap=position == 0)  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(_printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else _WIDTH_IN_A_PIPE).print(table)
