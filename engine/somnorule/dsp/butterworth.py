"""A Butterworth filter run forwards and backwards, as its gain applied to overlapping FFT blocks."""

import math
from functools import lru_cache

import numpy as np

from somnorule.dsp.sliding import CHUNK
from somnorule.values.blocks import windows_of
from somnorule.values.signal import Piece, Samples

_DECAY = 14.0
"""The margin of a block lets the slowest pole fall by exp(-14), under float32's precision."""


def filtered(piece: Piece, low: float | None, high: float | None, order: int, rough: bool = False) -> Piece:
    """As scipy's `sosfiltfilt` of `butter`, except that the ends are mirrored.

    With `rough`, it is a third faster and the seventh digit differs from that of released figures.
    """
    margin = min(_settling_samples(piece.rate, low, high, order), piece.length)
    size = 1 << max(10, math.ceil(math.log2(min(8 * margin, piece.length + 2 * margin))))
    gain = _gain(size, piece.rate, low, high, order) * np.float32(size if rough else 1)
    hop = size - 2 * margin
    step = hop * max(CHUNK // hop, 1)

    def compute(first: int, last: int) -> Samples:
        hops = np.empty((math.ceil((last - first) / hop), hop), np.float32)
        for start in range(first, last, step):
            out = hops[(start - first) // hop :][: step // hop]
            stretch = _mirrored(piece, start - margin, start + out.size + margin)
            # An offset would use up float32's digits.
            offset = stretch[margin]
            spectra = np.fft.rfft(windows_of(stretch - offset, size)[::hop], norm="forward")
            spectra.view(stretch.dtype)[:] *= gain
            spectra[:, 0] += offset * gain[0]
            waves = np.fft.irfft(spectra) if rough else np.fft.irfft(spectra.astype(np.complex128), norm="forward")
            out[:] = waves[:, margin:-margin]
        return hops.ravel()[: last - first]

    return piece.computed(compute, grain=step)


def zero_phase_butterworth(
    samples: Samples, rate: float, low: float | None, high: float | None, order: int, rough: bool = False
) -> Samples:
    """`filtered`, for samples that are in memory. The result is the caller's own."""
    return filtered(Piece(0, rate, samples), low, high, order, rough).samples


def _mirrored(piece: Piece, first: int, last: int) -> Samples:
    if first >= 0 and last <= piece.length:
        return piece.read(first, last)
    before, after = max(-first, 0), max(last - piece.length, 0)
    if max(before, after) <= piece.length:
        parts = piece.read(0, before)[::-1], piece.read(first, last), piece.read(piece.length - after, last)[::-1]
        return np.concatenate(parts)
    index = np.arange(first, last) % (2 * piece.length)
    index = np.minimum(index, 2 * piece.length - 1 - index)
    lowest = index.min()
    return np.asarray(piece.read(lowest, index.max() + 1)[index - lowest])


def _settling_samples(rate: float, low: float | None, high: float | None, order: int) -> int:
    edges = [edge for edge in (low, high) if edge]
    widths = [edges[0], rate / 2 - edges[-1]]
    if low and high:
        widths = [width * (high - low) / (high + low) for width in widths]
    return math.ceil(rate * _DECAY / (2 * math.pi * min(widths) * math.sin(math.pi / (2 * order))))


@lru_cache(maxsize=32)
def _gain(size: int, rate: float, low: float | None, high: float | None, order: int) -> Samples:
    """At each frequency twice: for the real part, and for the imaginary."""
    warped = np.tan(np.pi * np.fft.rfftfreq(size, 1 / rate) / rate)
    lower, upper = (math.tan(math.pi * (edge or 0) / rate) for edge in (low, high))
    with np.errstate(divide="ignore", over="ignore"):
        if low and high:
            detuning = (warped**2 - lower * upper) / (warped * (upper - lower))
        else:
            detuning = lower / warped if low else warped / upper
        return np.asarray(1 / (1 + detuning ** (2 * order)), np.float32).repeat(2)
