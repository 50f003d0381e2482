"""Samples that are read or computed when they are asked for, so that no step holds a whole night."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

ScalarT = TypeVar("ScalarT", bound=np.generic)
Samples = NDArray[np.float32]
Reader = Callable[[int, int], Samples]
"""Gives the samples from the first index up to the second. Nobody may write into them."""

BLOCK = 1 << 18
"""Samples handled at once. It decides speed and memory, and no result."""

# A reader that moves forwards with a margin needs the last two blocks again.
_BLOCKS_REMEMBERED = 2
_READERS_REMEMBERED = 12
_LARGER_THAN_A_BLOCK = 1 << 22


@dataclass(frozen=True, eq=False)
class Source:
    """Samples on demand. `is_stored` says that they lie in a file, so that reading them again costs little."""

    length: int
    read: Reader
    is_stored: bool = False

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice) -> "Source":
        start, stop, _ = part.indices(self.length)
        read = self.read
        return Source(max(stop - start, 0), lambda first, last: read(start + first, start + last), self.is_stored)


class Block(NamedTuple):
    """A stretch of a piece with its margins. `first` is the index of `samples[0]` in the piece."""

    first: int
    samples: Samples
    own: slice

    def owns(self, indices: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Which of these indices into `samples` lie outside the margins."""
        return np.asarray((indices >= self.own.start) & (indices < self.own.stop))


def block_size(grain: int = 1, margin: int = 0) -> int:
    """A whole number of grains, and long enough that the margins are a small part of the work."""
    return grain * max(max(BLOCK, 16 * margin) // grain, 1)


def rounded_up(count: int, grain: int) -> int:
    return -(-count // grain) * grain


def windows_of(samples: NDArray[ScalarT], length: int) -> NDArray[ScalarT]:
    """A view with a row for each run of `length` samples, as `sliding_window_view` gives at ten times the cost."""
    samples = np.ascontiguousarray(samples)
    return np.ndarray((len(samples) - length + 1, length), samples.dtype, samples, strides=2 * (samples.itemsize,))


def keep_freed_memory() -> None:
    """Linux's allocator hands arrays of a block's size back to the system, and fetches them anew page by page.

    It stops once it has seen a larger one freed. That one is never filled, so it takes no memory.
    """
    np.empty(_LARGER_THAN_A_BLOCK, np.float32)


class _Recent(threading.local):
    """Each thread's latest blocks, by their reader."""

    def __init__(self) -> None:
        self.blocks = WeakKeyDictionary["Blockwise", dict[int, Samples]]()


_recent = _Recent()


@dataclass(frozen=True, eq=False)
class Blockwise:
    """A reader that always computes the same blocks, so that a sample is the same whoever asks for it."""

    compute: Reader
    length: int
    size: int

    def __call__(self, first: int, last: int) -> Samples:
        known = _recent.blocks.pop(self, {})
        samples = self._gathered(first, last, known)
        _recent.blocks[self] = known
        if len(_recent.blocks) > _READERS_REMEMBERED:
            del _recent.blocks[next(iter(_recent.blocks))]
        return samples

    def _gathered(self, first: int, last: int, known: dict[int, Samples]) -> Samples:
        starts = range(first - first % self.size, last, self.size)
        if len(starts) == 1:
            return self._block(starts[0], known)[first - starts[0] : last - starts[0]]
        samples = np.empty(last - first, np.float32)
        for start in starts:
            skipped = max(first - start, 0)
            part = self._block(start, known)[skipped : last - start]
            place = start + skipped - first
            samples[place : place + len(part)] = part
        return samples

    def _block(self, start: int, known: dict[int, Samples]) -> Samples:
        if start not in known:
            if len(known) == _BLOCKS_REMEMBERED:
                del known[next(iter(known))]
            known[start] = self.compute(start, min(start + self.size, self.length))
        return known[start]
