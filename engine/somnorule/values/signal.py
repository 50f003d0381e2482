"""Sampled signals. A channel comes in pieces, so that nothing is computed across a gap."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from somnorule.values.time import SECOND

Samples = NDArray[np.float32]
T = TypeVar("T")

# Times are rounded to a microsecond, so one that means a sample's edge can miss it by half of that.
_ROUNDING = 0.51


@dataclass(frozen=True, eq=False)
class Piece:
    """Samples without a gap. Sample i covers the time from start + i / rate until the next one."""

    start: int
    rate: float
    samples: Samples

    @property
    def end(self) -> int:
        return self.start + round(len(self.samples) * SECOND / self.rate)

    def times(self, indices: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.rint(self.start + indices * (SECOND / self.rate)).astype(np.int64)

    def indices(self, times: NDArray[np.int64]) -> NDArray[np.int64]:
        """The first sample that starts at or after each time. It may lie outside the piece."""
        return np.ceil((times - self.start - _ROUNDING) * (self.rate / SECOND)).astype(np.int64)

    def between(self, onset: int, end: int) -> "Piece":
        first, last = (
            min(max(math.ceil((time - self.start - _ROUNDING) * self.rate / SECOND), 0), len(self.samples))
            for time in (onset, end)
        )
        return Piece(self.start + round(first * SECOND / self.rate), self.rate, self.samples[first:last])

    def with_samples(self, samples: Samples) -> "Piece":
        return Piece(self.start, self.rate, samples)


@dataclass(frozen=True, eq=False)
class Channel:
    """One lead, named by its role. Voltages are in uV. Its pieces are in order and share one rate."""

    name: str
    unit: str
    pieces: tuple[Piece, ...]

    @property
    def rate(self) -> float:
        return self.pieces[0].rate

    def map(self, transform: Callable[[Piece], Piece]) -> "Channel":
        return replace(self, pieces=tuple(map(transform, self.pieces)))

    def between(self, onset: int, end: int) -> list[Piece]:
        parts = (piece.between(onset, end) for piece in self.pieces if piece.start < end and piece.end > onset)
        return [part for part in parts if len(part.samples)]


@dataclass(frozen=True, eq=False)
class Signal:
    channels: tuple[Channel, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    def channel_for(self, name: str) -> Channel | None:
        return next((channel for channel in self.channels if channel.name == name), None)

    def each(self, work: Callable[[Channel], T]) -> list[T]:
        return in_threads(work, self.channels)

    def map(self, transform: Callable[[Piece], Piece]) -> "Signal":
        return Signal(tuple(self.each(lambda channel: channel.map(transform))))


S = TypeVar("S")


def in_threads(work: Callable[[S], T], items: Iterable[S]) -> list[T]:
    """One thread for each item, since numpy releases the interpreter lock. The order is kept."""
    listed = list(items)
    if len(listed) < 2:
        return [work(item) for item in listed]
    with ThreadPoolExecutor(len(listed)) as pool:
        return list(pool.map(work, listed))
