"""Exact percentiles. Of more samples than memory holds, the leading and then the trailing bits are counted."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from somnorule.values.blocks import Samples

Pass = Callable[[], Iterable[Samples]]
"""Gives the same samples at each call, none of them NaN."""

_HALF = 16
_SIGN = np.uint32(1 << 31)


def percentile_of(samples: Pass, percentile: float) -> float:
    """As `numpy.percentile`. There must be a sample."""
    leading = _counted(_keys(block) >> _HALF for block in samples())
    place = percentile / 100 * (int(leading[-1]) - 1)
    lower = _at_rank(samples, leading, int(place))
    if place == int(place):
        return lower
    return lower + (place - int(place)) * (_at_rank(samples, leading, int(place) + 1) - lower)


def percentile_among(values: ArrayLike, percentile: float) -> float:
    """As `numpy.percentile`, which is slow to start on the few values that are at hand. There must be one."""
    ordered = np.sort(values)
    rank, part = divmod(percentile / 100 * (len(ordered) - 1), 1)
    lower = float(ordered[int(rank)])
    return (1 - part) * lower + part * float(ordered[int(rank) + 1]) if part else lower


def _at_rank(samples: Pass, leading: NDArray[np.int64], rank: int) -> float:
    high = int(np.searchsorted(leading, rank, side="right"))
    all_keys = (_keys(block) for block in samples())
    trailing = _counted(keys[keys >> _HALF == high] & 0xFFFF for keys in all_keys)
    low = int(np.searchsorted(trailing, rank - (leading[high - 1] if high else 0), side="right"))
    key = np.uint32(high << _HALF | low)
    return float((key ^ _SIGN if key & _SIGN else ~key).view(np.float32))


def _keys(samples: Samples) -> NDArray[np.uint32]:
    """Whole numbers in the order of the samples."""
    bits = samples.view(np.uint32)
    return np.asarray(np.where(bits & _SIGN, ~bits, bits | _SIGN), np.uint32)


def _counted(halves: Iterable[NDArray[np.integer]]) -> NDArray[np.int64]:
    """For each value, how many are that or lower."""
    counts = np.zeros(1 << _HALF, np.int64)
    for values in halves:
        counts += np.bincount(values, minlength=len(counts))
    return np.cumsum(counts)
