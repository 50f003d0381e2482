"""Rows as the caller can best use them."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

Table: TypeAlias = Any
"""A pandas DataFrame where pandas is installed, and otherwise a list of dicts."""


def table(header: Sequence[str], rows: Sequence[Mapping[str, object]]) -> Table:
    filled = [{column: row.get(column) for column in header} for row in rows]
    try:
        import pandas
    except ImportError:
        return filled
    return pandas.DataFrame(filled, columns=list(header))
