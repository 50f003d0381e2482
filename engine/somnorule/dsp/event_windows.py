"""The samples under each event, in batches that a feature can be computed on at once."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from somnorule.dsp.sliding import CHUNK
from somnorule.values.blocks import windows_of
from somnorule.values.events import Events, Indices, Times
from somnorule.values.signal import Channel, Piece, Samples, Signal, nearby
from somnorule.values.time import SECOND

_ON_A_BIN = 1e-3
_MOST_SAMPLES = 2 * CHUNK

_Part = tuple[list[int], Samples]


@dataclass(frozen=True)
class WindowBatch:
    """`samples` has one row for each of the events in `rows`. The spectrum is cut to `band`, edges included."""

    rows: NDArray[np.intp]
    samples: NDArray[np.float64]
    rate: float
    band: tuple[float, float] = (0, math.inf)

    @cached_property
    def centred(self) -> NDArray[np.float64]:
        return np.asarray(self.samples - self.samples.sum(axis=1, keepdims=True) / self.samples.shape[1])

    @cached_property
    def ordered(self) -> NDArray[np.float64]:
        return np.sort(self.samples, axis=1)

    @cached_property
    def slopes(self) -> "WindowBatch":
        """The change from each sample to the next, per second. A single sample does not change."""
        changes = np.diff(self.samples) if self.samples.shape[1] > 1 else np.zeros_like(self.samples)
        return WindowBatch(self.rows, changes * self.rate, self.rate)

    @property
    def _bins(self) -> slice:
        low, high = (min(edge, self.rate) * self.samples.shape[1] / self.rate for edge in self.band)
        return slice(math.ceil(low - _ON_A_BIN), math.floor(high + _ON_A_BIN) + 1)

    @property
    def frequencies(self) -> NDArray[np.float64]:
        return np.asarray(np.fft.rfftfreq(self.samples.shape[1], 1 / self.rate)[self._bins], np.float64)

    @cached_property
    def spectrum(self) -> NDArray[np.float64]:
        """The power at each of `frequencies`: the mean is removed and a Hamming window applied."""
        size = self.samples.shape[1]
        taper = np.hamming(size + 1)[:-1]
        power = np.abs(np.fft.rfft(self.centred * taper)) ** 2
        power[:, 1 : (size + 1) // 2] *= 2
        return np.asarray(power[:, self._bins] / (size * (taper**2).sum()))


def _rows_on(channel: Channel, events: Events, signal: Signal) -> NDArray[np.intp]:
    own = events.channel == channel.name
    return np.flatnonzero(own | (events.channel == "") if len(signal.channels) == 1 else own)


def windows_around(events: Events, centres: Times, length: int, signal: Signal) -> Events:
    """A window for each event, in the events' order. One that would pass an end of the signal is moved inwards."""
    onsets = centres - length // 2
    for channel in signal.channels:
        rows = _rows_on(channel, events, signal)
        for piece in channel.pieces:
            inside = rows[(centres[rows] >= piece.start) & (centres[rows] < piece.end)]
            onsets[inside] = np.maximum(np.minimum(onsets[inside], piece.end - length), piece.start)
    return replace(events, onset=onsets, end=onsets + length)


def batches(events: Events, signal: Signal) -> Iterator[WindowBatch]:
    """Each event with its own lead, or with the only lead. One that the signal does not cover is in no batch.

    Each lead is read once, from its start to its end.
    """
    for channel in signal.channels:
        rows = _rows_on(channel, events, signal)
        rows = rows[np.argsort(events.onset[rows], kind="stable")]
        onsets = events.onset[rows]
        lengths = np.floor((events.end[rows] - onsets + 1) * (channel.rate / SECOND)).astype(np.intp)
        for piece in channel.pieces:
            # An onset up to a sample early still has the piece's first sample.
            near = slice(*np.searchsorted(onsets, [piece.start - SECOND / piece.rate - 1, piece.end]))
            yield from _batches_in(piece, rows[near], piece.indices(onsets[near]), lengths[near])


def _batches_in(piece: Piece, rows: Indices, firsts: Times, lengths: Indices) -> Iterator[WindowBatch]:
    covered = (firsts >= 0) & (firsts + lengths <= piece.length) & (lengths > 0)
    rows, firsts, lengths = rows[covered], firsts[covered], lengths[covered]
    # Windows of one length wait for each other, since a batch costs much the same for one row as for ten.
    waiting, held = defaultdict[int, list[_Part]](list), 0
    for length, some, samples in _read_by_length(piece, firsts, lengths):
        if held + samples.size > _MOST_SAMPLES:
            yield from _joined(waiting, rows, piece.rate)
            waiting, held = defaultdict(list), 0
        waiting[length].append((some, samples))
        held += samples.size
    yield from _joined(waiting, rows, piece.rate)


def _read_by_length(piece: Piece, firsts: Times, lengths: Indices) -> Iterator[tuple[int, list[int], Samples]]:
    for group in nearby(firsts):
        start = firsts[group.start]
        stretch = piece.read(start, (firsts[group] + lengths[group]).max())
        alike = defaultdict(list)
        for row, length in enumerate(lengths[group].tolist(), group.start):
            alike[length].append(row)
        for length, rows in alike.items():
            at_once = max(_MOST_SAMPLES // length, 1)
            for first in range(0, len(rows), at_once):
                some = rows[first : first + at_once]
                yield length, some, windows_of(stretch, length)[firsts[some] - start]


def _joined(parts: dict[int, list[_Part]], rows: Indices, rate: float) -> Iterator[WindowBatch]:
    for alike in parts.values():
        places, samples = zip(*alike, strict=True)
        yield WindowBatch(rows[list(chain.from_iterable(places))], np.concatenate(samples, dtype=np.float64), rate)
