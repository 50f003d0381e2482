"""Sampled signals. A channel comes in pieces, so that nothing is computed across a gap."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from somnorule.values.blocks import Block, Blockwise, Reader, Source, block_size, rounded_up, windows_of
from somnorule.values.blocks import Samples as Samples
from somnorule.values.spans import Spans
from somnorule.values.time import SECOND

Work = Callable[[Samples, int], Samples]
"""Is given a block with its margins, and the index in the piece of its first sample."""
T = TypeVar("T")

# Times are rounded to a microsecond, so one that means a sample's edge can miss it by half of that.
_ROUNDING = 0.51
_WORTH_A_THREAD = 100_000


@dataclass(frozen=True, eq=False)
class Piece:
    """Samples without a gap. Sample i covers the time from start + i / rate until the next one.

    Most pieces hold no samples: they read or compute those that are asked for, a block at a time.
    """

    start: int
    rate: float
    source: Samples | Source

    def __reduce__(self) -> tuple[type["Piece"], tuple[int, float, Samples]]:
        return Piece, (self.start, self.rate, self.samples)

    @property
    def length(self) -> int:
        return len(self.source)

    @property
    def end(self) -> int:
        return self.start + round(self.length * SECOND / self.rate)

    @property
    def is_stored(self) -> bool:
        """Whether the samples lie in memory or in a file, so that reading them again costs little."""
        return not isinstance(self.source, Source) or self.source.is_stored

    @property
    def samples(self) -> Samples:
        """All samples in one array, made anew at each use. It is for short or slow pieces."""
        return self.read(0, self.length) if isinstance(self.source, Source) else self.source

    def times(self, indices: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.rint(self.start + indices * (SECOND / self.rate)).astype(np.int64)

    def indices(self, times: NDArray[np.int64]) -> NDArray[np.int64]:
        """The first sample that starts at or after each time. It may lie outside the piece."""
        return np.ceil((times - self.start - _ROUNDING) * (self.rate / SECOND)).astype(np.int64)

    def between(self, onset: int, end: int) -> "Piece":
        first, last = (
            min(max(math.ceil((time - self.start - _ROUNDING) * self.rate / SECOND), 0), self.length)
            for time in (onset, end)
        )
        return self.part(first, last)

    def part(self, first: int, last: int) -> "Piece":
        return Piece(self.start + round(first * SECOND / self.rate), self.rate, self.source[first:last])

    def with_samples(self, samples: Samples | Source) -> "Piece":
        return Piece(self.start, self.rate, samples)

    def read(self, first: int, last: int) -> Samples:
        """The samples from `first` up to `last`, as far as the piece has them. Never write into them."""
        first, last = max(int(first), 0), min(int(last), self.length)
        if first >= last:
            return np.empty(0, np.float32)
        return self.source.read(first, last) if isinstance(self.source, Source) else self.source[first:last]

    def windows(self, firsts: NDArray[np.int64], length: int) -> Samples:
        """A row of `length` samples for each of `firsts`, which ascend. All must lie inside the piece."""
        rows = np.empty((len(firsts), length), np.float32)
        for some in nearby(firsts, length):
            start = firsts[some.start]
            stretch = self.read(start, firsts[some.stop - 1] + length)
            rows[some] = windows_of(stretch, length)[firsts[some] - start]
        return rows

    def blocks(self, margin: int = 0, grain: int = 1) -> Iterator[Block]:
        """One pass over the piece. Each block, and its margin, starts at a multiple of `grain`."""
        margin = rounded_up(margin, grain)
        size = block_size(grain, margin)
        for start in range(0, self.length, size):
            first = max(start - margin, 0)
            own = slice(start - first, min(start + size, self.length) - first)
            yield Block(first, self.read(first, start + size + margin), own)

    def pointwise(self, work: Callable[[Samples], Samples]) -> "Piece":
        """The piece that `work` makes of each sample by itself."""
        return self.with_samples(Source(self.length, lambda first, last: work(self.read(first, last))))

    def less(self, other: "Piece") -> "Piece":
        """The difference from a piece with the same times."""
        return self.with_samples(
            Source(self.length, lambda first, last: self.read(first, last) - other.read(first, last))
        )

    def in_blocks(self, work: Work, margin: int = 0, grain: int = 1, thinning: int = 1) -> "Piece":
        """The piece that `work` makes of this one, with one value for every `thinning` samples.

        No value may depend on samples further away than `margin`. The margins are cut short at the piece's ends,
        and are taken off the result. What `work` is given starts at a multiple of `grain`.
        """
        grain = math.lcm(grain, thinning)
        margin = rounded_up(margin, grain)

        def compute(first: int, last: int) -> Samples:
            start = max(first * thinning - margin, 0)
            values = work(self.read(start, last * thinning + margin), start)
            return values[first - start // thinning : last - start // thinning]

        length = self.length // thinning
        size = block_size(grain, margin) // thinning
        return Piece(self.start, self.rate / thinning, Source(length, Blockwise(compute, length, size)))

    def computed(
        self, compute: Reader, grain: int = 1, rate: float | None = None, length: int | None = None
    ) -> "Piece":
        """A piece with this one's start, whose blocks `compute` gives. Each starts at a multiple of `grain`."""
        length = self.length if length is None else length
        return Piece(self.start, rate or self.rate, Source(length, Blockwise(compute, length, block_size(grain))))


def nearby(firsts: NDArray[np.int64], length: int = 0) -> list[slice]:
    """Ascending indices in groups, each of which lies within one block. `length` is the reach of each."""
    changes = np.flatnonzero(np.diff(firsts // block_size(margin=length))) + 1
    edges = [0, *changes.tolist(), len(firsts)]
    return [slice(first, last) for first, last in pairwise(edges) if last > first]


@dataclass(frozen=True, eq=False)
class Channel:
    """One lead, named by its role. Voltages are in uV. Its pieces are in order and share one rate."""

    name: str
    unit: str
    pieces: tuple[Piece, ...]

    @property
    def rate(self) -> float:
        return self.pieces[0].rate

    @property
    def length(self) -> int:
        return sum(piece.length for piece in self.pieces)

    def map(self, transform: Callable[[Piece], Piece]) -> "Channel":
        return replace(self, pieces=tuple(map(transform, self.pieces)))

    def between(self, onset: int, end: int) -> list[Piece]:
        parts = (piece.between(onset, end) for piece in self.pieces if piece.start < end and piece.end > onset)
        return [part for part in parts if part.length]

    def during(self, spans: Spans) -> "Channel":
        """The parts of the lead in these spans. There may be none."""
        parts = []
        for piece in self.pieces:
            first = np.searchsorted(spans.end, piece.start, side="right")
            last = np.searchsorted(spans.onset, piece.end)
            for onset, end in zip(spans.onset[first:last].tolist(), spans.end[first:last].tolist(), strict=True):
                parts.append(piece.between(onset, end))
        return replace(self, pieces=tuple(part for part in parts if part.length))


@dataclass(frozen=True, eq=False)
class Signal:
    channels: tuple[Channel, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    def channel_for(self, name: str) -> Channel | None:
        return next((channel for channel in self.channels if channel.name == name), None)

    def each(self, work: Callable[[Channel], T]) -> list[T]:
        if all(channel.length < _WORTH_A_THREAD for channel in self.channels):
            return [work(channel) for channel in self.channels]
        return in_threads(work, self.channels)

    def map(self, transform: Callable[[Piece], Piece]) -> "Signal":
        return Signal(tuple(self.each(lambda channel: channel.map(transform))))


S = TypeVar("S")


def in_threads(work: Callable[[S], T], items: Iterable[S]) -> list[T]:
    """One thread for each item, since numpy releases the interpreter lock. The order is kept."""
    listed = list(items)
    if len(listed) < 2:
        return [work(item) for item in listed]
    with ThreadPoolExecutor(len(listed) - 1) as pool:
        # This thread takes one itself, since each further one has its own heap to fill.
        others = pool.map(work, listed[1:])
        return [work(listed[0]), *others]
