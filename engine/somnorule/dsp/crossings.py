"""Where a signal is past a level, found in one pass."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from somnorule.dsp.sliding import Runs, runs
from somnorule.values.blocks import Block
from somnorule.values.events import Times
from somnorule.values.signal import Piece, Samples

# A state counts the levels that a sample is past.
_AT_REST, _STARTED = 0, 2


class States(NamedTuple):
    """A piece as stretches that are each past the starting level, past only the ending one, or at rest.

    `edges` has the first sample of each stretch, and then the piece's length. `peaks` has its most extreme sample,
    and `levels` the starting level at its first.
    """

    edges: Times
    states: NDArray[np.uint8]
    peaks: Samples
    levels: Samples
    extreme: np.ufunc

    @classmethod
    def of(cls, piece: Piece, level: Piece, until: Piece | None, downwards: bool) -> "States":
        is_past, extreme = (np.less, np.minimum) if downwards else (np.greater, np.maximum)
        found = [_stretches(block, level, until, is_past, extreme) for block in piece.blocks()]
        firsts, states, peaks, levels = (np.concatenate(parts) for parts in zip(*found, strict=True))
        return cls(np.append(firsts, piece.length), states, peaks, levels, extreme)

    def runs(self) -> Runs:
        """The samples that are not at rest."""
        first, last = runs(self.states != _AT_REST)
        return self.edges[first], self.edges[last]

    def events(self, first: Times, last: Times) -> tuple[Times, Times, Samples, Samples]:
        """Of runs, those that pass the starting level, from where they do, with their peaks and that level."""
        first, last = np.searchsorted(self.edges, first), np.searchsorted(self.edges, last)
        starts = np.append(np.flatnonzero(self.states == _STARTED), len(self.states))
        first = starts[np.searchsorted(starts, first)]
        first, last = first[first < last], last[first < last]
        peaks = self.extreme.reduceat(np.append(self.peaks, np.float32(0)), np.c_[first, last].ravel())[::2]
        return self.edges[first], self.edges[last], peaks, self.levels[first]


def _stretches(
    block: Block, level: Piece, until: Piece | None, is_past: np.ufunc, extreme: np.ufunc
) -> tuple[Times, NDArray[np.uint8], Samples, Samples]:
    samples, last = block.samples, block.first + len(block.samples)
    levels = level.read(block.first, last)
    started = is_past(samples, levels)
    sustained = started if until is None else started | is_past(samples, until.read(block.first, last))
    states = started.view(np.uint8) + sustained.view(np.uint8)
    firsts = np.append(0, np.flatnonzero(states[1:] != states[:-1]) + 1)
    return block.first + firsts, states[firsts], extreme.reduceat(samples, firsts), levels[firsts]
