"""Keep a signal that several steps read: in memory while there is room, and beyond that in a temporary file.

The file has no name where the system allows that, holds bare samples, and goes when the signal or the process does.
"""

import threading
import weakref
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

import numpy as np

from somnorule.files.limits import MEBIBYTE
from somnorule.values.blocks import Samples, Source
from somnorule.values.signal import Channel, Signal

MEMORY = 44 * MEBIBYTE
"""What all stored signals may take together."""

_NOT_WORTH_A_FILE = MEBIBYTE // 4
_SAMPLE_BYTES = 4
# The size of each stored array that is still alive.
_in_memory: dict[object, int] = {}
_reserving = threading.Lock()


def stored(signal: Signal) -> Signal:
    """The same signal, computed now, so that reading it again costs little."""
    if all(piece.is_stored for channel in signal.channels for piece in channel.pieces):
        return signal
    return Signal(tuple(signal.each(stored_channel)))


def stored_channel(channel: Channel) -> Channel:
    if all(piece.is_stored for piece in channel.pieces):
        return channel
    source = _memory_for(channel.length)
    whole = _in_file(channel) if source is None else _filled(source, channel)
    pieces = []
    for piece, end in zip(channel.pieces, accumulate(piece.length for piece in channel.pieces), strict=True):
        pieces.append(piece.with_samples(whole[end - piece.length : end]))
    return replace(channel, pieces=tuple(pieces))


def _blocks(channel: Channel) -> Iterator[Samples]:
    for piece in channel.pieces:
        for block in piece.blocks():
            yield np.ascontiguousarray(block.samples, np.float32)


def _memory_for(length: int) -> Samples | None:
    size, token = length * _SAMPLE_BYTES, object()
    with _reserving:
        if size > max(MEMORY - sum(_in_memory.copy().values()), _NOT_WORTH_A_FILE):
            return None
        samples = np.empty(length, np.float32)
        _in_memory[token] = size
    weakref.finalize(samples, _in_memory.pop, token)
    return samples


def _filled(samples: Samples, channel: Channel) -> Samples:
    filled = 0
    for block in _blocks(channel):
        samples[filled : filled + len(block)] = block
        filled += len(block)
    return samples


def _in_file(channel: Channel) -> Samples | Source:
    try:
        return Source(channel.length, _ScratchFile(channel).read, is_stored=True)
    except OSError:
        # A disk that is full or closed to us costs memory, and no result.
        return _filled(np.empty(channel.length, np.float32), channel)


class _ScratchFile:
    def __init__(self, channel: Channel) -> None:
        import tempfile

        self._lock = threading.Lock()
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        for block in _blocks(channel):
            if self._file.write(block.data) != block.nbytes:
                raise OSError("the disk is full")

    def read(self, first: int, last: int) -> Samples:
        samples = np.empty(last - first, np.float32)
        unfilled = samples.data.cast("B")
        with self._lock:
            self._file.seek(first * _SAMPLE_BYTES)
            while len(unfilled):
                if not (count := self._file.readinto(unfilled)):
                    raise OSError("a temporary file was cut short")
                unfilled = unfilled[count:]
        return samples
