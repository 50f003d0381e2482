"""The samples under each event, in batches that a feature can be computed on at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from somnorule.ops.dsp.sliding import CHUNK
from somnorule.values.events import Events
from somnorule.values.signal import Signal
from somnorule.values.time import SECOND


@dataclass(frozen=True)
class Batch:
    """`samples` has one row for each of the events in `rows`."""

    rows: NDArray[np.intp]
    samples: NDArray[np.float64]
    rate: float


def batches(events: Events, signal: Signal) -> Iterator[Batch]:
    """Each event with its own lead, or with the only lead. One that the signal does not cover is in no batch."""
    for channel in signal.channels:
        own = events.channel == channel.name
        rows = np.flatnonzero(own | (events.channel == "") if len(signal.channels) == 1 else own)
        onsets = events.onset[rows]
        lengths = np.floor((events.end[rows] - onsets + 1) * (channel.rate / SECOND)).astype(np.intp)
        for piece in channel.pieces:
            firsts = piece.indices(onsets)
            covered = (firsts >= 0) & (firsts + lengths <= len(piece.samples)) & (lengths > 0)
            for length in sorted(set(lengths[covered].tolist())):
                alike, step = np.flatnonzero(covered & (lengths == length)), max(2 * CHUNK // length, 1)
                windows = sliding_window_view(piece.samples, length)
                for some in (alike[first : first + step] for first in range(0, len(alike), step)):
                    yield Batch(rows[some], windows[firsts[some]].astype(np.float64), piece.rate)
