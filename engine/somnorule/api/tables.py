"""Rows as the caller can best use them."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

Table: TypeAlias = Any
"""A pandas DataFrame where pandas is installed, and otherwise a list of dicts."""


def table(header: Sequence[str], rows: Sequence[Mapping[str, object]]) -> Table:
    """The columns of `header` come first, even with no rows; then any others that the rows have."""
    columns = list(dict.fromkeys([*header, *(column for row in rows for column in row)]))
    filled = [{column: row.get(column) for column in columns} for row in rows]
    try:
        import pandas
    except ImportError:
        return filled
    return pandas.DataFrame(filled, columns=columns)
