"""The statistics that several ops offer."""

from typing import Literal

import numpy as np
from pydantic import Field

from somnorule.ops.settings import Percentage, Settings
from somnorule.ops.shapes import SettingError
from somnorule.values.events import Column, Times

_REDUCERS: dict[str, np.ufunc] = {"mean": np.add, "sum": np.add, "minimum": np.fmin, "maximum": np.fmax}


class Statistic(Settings):
    statistic: Literal["mean", "median", "percentile", "minimum", "maximum", "sum", "sd"] = Field(
        description="What to compute. Rows with no value are left out."
    )
    percentile: Percentage | None = Field(None, description="Which percentile, for `statistic: percentile`.")

    def check_statistic(self) -> None:
        if (self.statistic == "percentile") != (self.percentile is not None):
            cause = "`percentile` and `statistic: percentile` go together"
            raise SettingError("statistic", cause, "Give both or neither.")

    def statistic_of(self, values: Column) -> float:
        values = values[~np.isnan(values)]
        if len(values) < (2 if self.statistic == "sd" else 1):
            return np.nan
        match self.statistic:
            case "median" | "percentile":
                return float(np.percentile(values, 50 if self.percentile is None else self.percentile))
            case "sd":
                return float(values.std(ddof=1))
            case "minimum":
                return float(values.min())
            case "maximum":
                return float(values.max())
        return float(values.sum()) / (len(values) if self.statistic == "mean" else 1)

    def statistic_of_ranges(self, values: Column, first: Times, last: Times) -> Column:
        """The statistic of each values[first:last]."""
        if self.statistic not in _REDUCERS:
            return np.array([self.statistic_of(values[start:stop]) for start, stop in zip(first, last, strict=True)])
        known = np.r_[0, np.cumsum(~np.isnan(values))]
        counts, reducer = known[last] - known[first], _REDUCERS[self.statistic]
        padded = np.append(np.nan_to_num(values, nan=0) if reducer is np.add else values, 0)
        reduced = reducer.reduceat(padded, np.c_[first, last].ravel())[::2]
        return np.where(counts > 0, reduced / (np.maximum(counts, 1) if self.statistic == "mean" else 1), np.nan)
