"""The statistics that several ops offer."""

from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from somnorule.dsp.sliding import CHUNK
from somnorule.ops.core.shapes import SettingError
from somnorule.ops.settings import Percentage, Settings
from somnorule.values.events import Column, Times

StatisticName = Literal[
    "mean", "median", "mode", "minimum", "maximum", "sum", "sd", "lower_quartile", "upper_quartile", "iqr", "idr"
]
MEANINGS = (
    "`iqr` and `idr` are the interquartile and interdecile ranges. Of values that are equally common, the `mode` "
    "is the smallest. Rows with no value are left out."
)

_REDUCERS: dict[str, np.ufunc] = {"mean": np.add, "sum": np.add, "minimum": np.fmin, "maximum": np.fmax}


def _mode(rows: Column) -> Column:
    ordered, places = np.sort(rows, axis=1), np.arange(rows.shape[1])
    run_starts = np.maximum.accumulate(np.where(np.diff(ordered, prepend=ordered[:, :1]) != 0, places, 0), axis=1)
    return np.asarray(ordered[np.arange(len(rows)), (places - run_starts).argmax(axis=1)])


def _range_between(lower: float, upper: float) -> Callable[[Column], Column]:
    return lambda rows: np.diff(np.percentile(rows, [lower, upper], axis=1), axis=0)[0]


OF_EACH_ROW: dict[str, Callable[[Column], Column]] = {
    "mean": lambda rows: rows.sum(axis=1) / rows.shape[1],
    "median": lambda rows: np.percentile(rows, 50, axis=1),
    "mode": _mode,
    "minimum": lambda rows: rows.min(axis=1),
    "maximum": lambda rows: rows.max(axis=1),
    "sum": lambda rows: rows.sum(axis=1),
    "sd": lambda rows: rows.std(axis=1, ddof=1) if rows.shape[1] > 1 else np.full(len(rows), np.nan),
    "lower_quartile": lambda rows: np.percentile(rows, 25, axis=1),
    "upper_quartile": lambda rows: np.percentile(rows, 75, axis=1),
    "iqr": _range_between(25, 75),
    "idr": _range_between(10, 90),
}


def ranges_as_rows(values: Column, first: Times, last: Times) -> Iterator[tuple[NDArray[np.intp], Column]]:
    """The known values of each values[first:last], as the rows of matrices, with the ranges that they come from."""
    known = ~np.isnan(values)
    before, values = np.r_[0, np.cumsum(known)], values[known]
    counts = before[last] - before[first]
    for count in sorted(set(counts.tolist()) - {0}):
        alike = np.flatnonzero(counts == count)
        for some in np.array_split(alike, min(len(alike) * count // CHUNK + 1, len(alike))):
            yield some, values[before[first[some], None] + np.arange(count)]


class Statistic(Settings):
    statistic: Literal[StatisticName, "percentile"] = Field(description=f"What to compute. {MEANINGS}")
    percentile: Percentage | None = Field(None, description="Which percentile, for `statistic: percentile`.")

    def check_statistic(self) -> None:
        if (self.statistic == "percentile") != (self.percentile is not None):
            cause = "`percentile` and `statistic: percentile` go together"
            raise SettingError("statistic", cause, "Give both or neither.")

    def statistic_of(self, values: Column) -> float:
        values = values[~np.isnan(values)]
        return float(self._of_each_row(values[None])[0]) if len(values) else np.nan

    def statistic_of_ranges(self, values: Column, first: Times, last: Times) -> Column:
        """The statistic of each values[first:last]."""
        if self.statistic in _REDUCERS:
            return self._reduced(values, first, last)
        result = np.full(len(first), np.nan)
        for ranges, rows in ranges_as_rows(values, first, last):
            result[ranges] = self._of_each_row(rows)
        return result

    def _of_each_row(self, rows: Column) -> Column:
        if self.percentile is not None:
            return np.asarray(np.percentile(rows, self.percentile, axis=1))
        return OF_EACH_ROW[self.statistic](rows)

    def _reduced(self, values: Column, first: Times, last: Times) -> Column:
        known = np.r_[0, np.cumsum(~np.isnan(values))]
        counts, reducer = known[last] - known[first], _REDUCERS[self.statistic]
        padded = np.append(np.nan_to_num(values, nan=0) if reducer is np.add else values, 0)
        reduced = reducer.reduceat(padded, np.c_[first, last].ravel())[::2]
        return np.where(counts > 0, reduced / (np.maximum(counts, 1) if self.statistic == "mean" else 1), np.nan)
