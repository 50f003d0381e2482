"""Statistics of sliding windows and of blocks."""

from collections.abc import Iterable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from somnorule.values.blocks import windows_of
from somnorule.values.signal import Piece, Samples

ArrayT = TypeVar("ArrayT", bound=NDArray[Any])
Runs = tuple[NDArray[np.int64], NDArray[np.int64]]

CHUNK = 1 << 17
"""Samples handled at once, so that temporary arrays stay in the processor's cache.

Filters round differently at another value, so released figures rest on this one.
"""
_ROW = 32


def sliding(combine: np.ufunc, values: ArrayT, width: int) -> ArrayT:
    """Reduce every full window."""
    step = max(CHUNK, 8 * width)
    if len(values) <= step + width:
        return cast(ArrayT, _by_doubling(combine, values, width))
    result: ArrayT = np.empty_like(values, shape=(len(values) - width + 1, *values.shape[1:]))
    for first in range(0, len(result), step):
        result[first : first + step] = _by_doubling(combine, values[first : first + step + width - 1], width)
    return result


def _by_doubling(combine: np.ufunc, values: NDArray[Any], width: int) -> Any:
    """Unlike a running sum, this does not drift in float32."""
    count = len(values) - width + 1
    result, covered, doubled, size = None, 0, values, 1
    while size <= width:
        if width & size:
            part = doubled[covered : covered + count]
            result = part if result is None else combine(result, part)
            covered += size
        if 2 * size <= width:
            doubled = combine(doubled[:-size], doubled[size:])
        size *= 2
    return result


def centred(combine: np.ufunc, values: ArrayT, width: int) -> ArrayT:
    """`sliding` around each value, with the ends mirrored."""
    return sliding(combine, with_mirrored_ends(values, width // 2, (width - 1) // 2), width)


def with_mirrored_ends(values: ArrayT, before: int, after: int) -> ArrayT:
    if max(before, after) > len(values):
        return cast(ArrayT, np.pad(values, (before, after), "symmetric"))
    return cast(ArrayT, np.concatenate([values[:before][::-1], values, values[::-1][:after]]))


def correlated(samples: Samples, kernel: Samples) -> Samples:
    """`np.correlate` in the mode "same". As a product of matrices it is several times faster."""
    rows, width = -(-len(samples) // _ROW), _ROW + len(kernel) - 1
    padded = np.zeros((rows - 1) * _ROW + width, np.float32)
    padded[len(kernel) // 2 :][: len(samples)] = samples
    # Read with one column fewer, each row holds the kernel one place later.
    shifted = np.zeros((_ROW, width + 1), np.float32)
    shifted[:, : len(kernel)] = kernel
    kernels = shifted.ravel()[: _ROW * width].reshape(_ROW, width)
    products: Samples = windows_of(padded, width)[::_ROW].copy() @ kernels.T
    return products.ravel()[: len(samples)]


def by_blocks(combine: np.ufunc, samples: Samples, size: int, prepare: np.ufunc | None = None) -> Samples:
    """Reduce each whole block of `size` samples, after `prepare`."""
    if size == 1:
        return prepare(samples) if prepare else samples
    result = np.empty(len(samples) // size, np.float32)
    step = max(CHUNK // size, 1)
    for first in range(0, len(result), step):
        out = result[first : first + step]
        blocks = samples[first * size : (first + len(out)) * size].reshape(-1, size)
        blocks = prepare(blocks) if prepare else blocks
        if size > 16:
            combine.reduce(blocks, axis=1, out=out)
            continue
        # numpy reduces a short last axis slowly.
        combine(blocks[:, 0], blocks[:, 1], out=out)
        for column in range(2, size):
            combine(out, blocks[:, column], out=out)
    return result


def ranked(rows: NDArray[np.float32], percentile: float) -> Samples:
    """The value of nearest rank in each row."""
    rank = round(percentile / 100 * (rows.shape[1] - 1))
    step = max(CHUNK // rows.shape[1], 1)
    result = np.empty(len(rows), np.float32)
    for first in range(0, len(rows), step):
        result[first : first + step] = np.sort(rows[first : first + step], axis=1)[:, rank]
    return result


def centred_percentile(values: Samples, width: int, percentile: float) -> Samples:
    return ranked(windows_of(with_mirrored_ends(values, width // 2, (width - 1) // 2), width), percentile)


def trailing_percentile(values: Samples, width: int, percentile: float) -> Samples:
    """The percentile of the `width` values before each one, or of as many as there are. The first keeps its own."""
    result = values.copy()
    for count in range(1, min(width, len(values))):
        result[count] = ranked(values[np.newaxis, :count], percentile)[0]
    if len(values) > width:
        result[width:] = ranked(windows_of(values[:-1], width), percentile)
    return result


def centred_mean(values: NDArray[np.floating[Any]], width: int) -> NDArray[np.float64]:
    """The mean around each value. At the ends the window is cut short."""
    before, after = width // 2, (width - 1) // 2
    totals = sliding(np.add, np.pad(values.astype(np.float64), (before, after)), width)
    places = np.arange(len(values))
    return np.asarray(totals / (np.minimum(places, before) + 1 + np.minimum(places[::-1], after)))


def mean_of(piece: Piece) -> float:
    sums = [piece.read(first, first + CHUNK).sum(dtype=np.float64) for first in range(0, piece.length, CHUNK)]
    return float(sum(sums) / piece.length)


def runs(mask: NDArray[np.bool_]) -> Runs:
    """The first index of each run of True, and the index after its last."""
    framed = np.zeros(len(mask) + 2, np.bool_)
    framed[1:-1] = mask
    edges = np.flatnonzero(framed[1:] != framed[:-1])
    return edges[::2], edges[1::2]


def joined_runs(parts: Iterable[Runs]) -> Runs:
    """The runs of blocks that follow each other. One that goes on in the next block is made whole."""
    first, last = np.concatenate([np.empty((2, 0), np.int64), *(np.array(part) for part in parts)], axis=1)
    apart = first[1:] > last[:-1]
    return np.r_[first[:1], first[1:][apart]], np.r_[last[:-1][apart], last[-1:]]


def still_stretches(piece: Piece, width: int, spread: float) -> Runs:
    """As `runs`, for the stretches in which every `width` samples lie within `spread` of each other."""
    found = []
    for block in piece.blocks(margin=width):
        for edges in _still(block.samples, width, spread):
            first, last = np.clip(edges, block.own.start, block.own.stop)
            found.append((block.first + first[last > first], block.first + last[last > first]))
    first, last = joined_runs(found)
    return first, last - 1 + width


def _still(samples: Samples, width: int, spread: float) -> list[Runs]:
    """The runs of indices at which a still window starts. The list is empty for most stretches."""
    # Such a window holds a whole row of half its width, so only the still rows' surroundings are searched.
    size = width // 2
    rows = samples[: len(samples) // size * size].reshape(-1, size)
    # Three samples rule out most rows.
    still = (np.abs(rows[:, 0] - rows[:, size // 2]) <= spread) & (np.abs(rows[:, 0] - rows[:, -1]) <= spread)
    if not still.any():
        return []
    still[still] = np.ptp(rows[still], axis=1) <= spread
    found = []
    for first, last in zip(*runs(still), strict=True):
        start = max(first - 1, 0) * size
        part = samples[start : (last + 1) * size]
        if len(part) >= width:
            onsets, ends = runs(sliding(np.maximum, part, width) - sliding(np.minimum, part, width) <= spread)
            found.append((start + onsets, start + ends))
    return found
