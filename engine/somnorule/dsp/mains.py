"""Subtract mains hum as a sinusoid whose amplitude and phase are tracked.

A notch filter rings, which lengthens every burst. Here each 0.2 s block's hum is estimated from the quiet
blocks around it, and a stretch with no hum comes out unchanged.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from somnorule.dsp.sliding import CHUNK
from somnorule.values.signal import Piece, Samples

_BLOCK_SECONDS = 0.2
_FRAME_BLOCKS = 50
_NEIGHBOURS = 5
_MIN_COHERENCE = 0.5
"""Noise gives about 0.15. A hum that stays under this is weaker than the EMG within 2.5 Hz of it."""
_MOST_HARMONICS = 7
_MIN_SEPARATION_HZ = 4.0

Phasors = NDArray[np.complex64]


class _Basis(NamedTuple):
    turn: Phasors
    analysis: Samples
    synthesis: Samples

    @classmethod
    def of(cls, lines: Sequence[float], rate: float, size: int) -> "_Basis":
        time = np.arange(size) - (size - 1) / 2
        speeds = 2 * np.pi * np.array(lines) / rate
        angles = np.outer(speeds, time)
        waves = np.stack([np.cos(angles), -np.sin(angles)], axis=1).reshape(-1, size)
        analysis = np.linalg.pinv(np.vstack([waves, np.ones(size)]), rcond=1e-2)[:, :-1]
        # The second half follows a hum that is slightly off its nominal frequency.
        synthesis = np.vstack([waves, waves * time / size])
        turn = np.exp(1j * speeds * size).astype(np.complex64)
        return cls(turn, analysis.astype(np.float32), synthesis.astype(np.float32))


def mains_removed(piece: Piece, fundamentals: Sequence[float]) -> Piece:
    size = max(round(_BLOCK_SECONDS * piece.rate), 1)
    blocks = min(_FRAME_BLOCKS, piece.length // size)
    lines = _lines(fundamentals, piece.rate)
    if not lines or blocks <= _NEIGHBOURS:
        return piece
    basis, frame = _Basis.of(lines, piece.rate, size), blocks * size
    whole = piece.length // frame * frame
    step = frame * max(4 * CHUNK // frame, 1)

    def compute(first: int, last: int) -> Samples:
        # What is left after the last whole frame is taken as a frame that ends with the piece.
        stretches = [(start, min(start + step, whole)) for start in range(first, min(last, whole), step)]
        if whole < piece.length and last > piece.length - frame:
            stretches.append((piece.length - frame, piece.length))
        lowest = min(first, stretches[-1][0])
        samples = piece.read(lowest, max(last, stretches[-1][1]))
        result = samples.copy()
        for start, stop in stretches:
            stretch = slice(start - lowest, stop - lowest)
            hum = _hum(samples[stretch].reshape(-1, blocks, size), basis)
            if hum is not None:
                np.subtract(samples[stretch], hum.ravel(), out=result[stretch])
        return result[first - lowest : last - lowest]

    return piece.computed(compute, grain=step)


def without_mains(samples: Samples, rate: float, fundamentals: Sequence[float]) -> Samples:
    """`mains_removed`, for samples that are in memory."""
    return mains_removed(Piece(0, rate, samples), fundamentals).samples


def _lines(fundamentals: Sequence[float], rate: float) -> list[float]:
    """Harmonics under the Nyquist frequency, and the first two wherever aliasing puts them."""
    lines: list[float] = []
    for harmonic in range(1, _MOST_HARMONICS + 1):
        for frequency in (harmonic * fundamental for fundamental in fundamentals):
            seen_at = abs(frequency - rate * round(frequency / rate))
            apart = all(abs(seen_at - line) >= _MIN_SEPARATION_HZ for line in (0, *lines))
            if apart and (harmonic <= 2 or frequency < rate / 2):
                lines.append(seen_at)
    return lines


def _hum(frames: Samples, basis: _Basis) -> Samples | None:
    count, blocks, size = frames.shape
    rows = frames.reshape(-1, size)
    fitted = (rows @ basis.analysis).view(np.complex64)
    phasors = np.ascontiguousarray(fitted.T).reshape(-1, count, blocks)
    line, frame = np.nonzero(_is_present(phasors, np.einsum("ijk,ijk->ij", frames, frames)))
    if not len(line):
        return None
    residual = fitted.view(np.float32) @ basis.synthesis[: 2 * len(basis.turn)]
    np.subtract(rows, residual, out=residual)
    residual -= (residual @ np.full(size, 1 / size, np.float32))[:, None]
    variance = (np.einsum("ij,ij->i", residual, residual) * np.float32(4 / size**2)).reshape(count, blocks)
    tracked, drift = _track(phasors[line, frame], variance[frame] + np.float32(1e-12), basis.turn[line])
    weights = np.zeros((count, blocks, 2, len(basis.turn)), np.complex64)
    weights[frame, :, 0, line] = tracked
    weights[frame, :, 1, line] = tracked * 1j * drift
    hum: Samples = np.matmul(weights.reshape(count * blocks, -1).view(np.float32), basis.synthesis, out=residual)
    return hum


def _is_present(phasors: Phasors, energy: Samples) -> NDArray[np.bool_]:
    """For each line and frame: whether the phase turns evenly from one quiet block to the next, here or nearby."""
    turns = phasors[..., 1:] * phasors[..., :-1].conj()
    loudness = np.maximum(energy[:, 1:], energy[:, :-1])
    weights = (loudness > 0) / (loudness + np.float32(1e-12))
    turns *= weights / (np.abs(turns) + np.float32(1e-12))
    present: NDArray[np.bool_] = np.abs(turns.sum(axis=-1)) > _MIN_COHERENCE * weights.sum(axis=-1)
    present[:, 1:-1] |= present[:, :-2] & present[:, 2:]
    return present


def _track(phasors: Phasors, variance: Samples, nominal_turn: Phasors) -> tuple[Phasors, Samples]:
    """Average each block with the neighbours that agree with it, so a step in the hum stays a step."""
    precision = 1 / np.maximum(variance[:, 1:], variance[:, :-1])
    turn = np.angle((phasors[:, 1:] * phasors[:, :-1].conj() * precision).sum(axis=1, keepdims=True))
    carrier = np.exp(1j * turn * np.arange(phasors.shape[1], dtype=np.float32))
    # With a row for each block, numpy's loops are long and few.
    steady = _among_neighbours((phasors * carrier.conj()).T.copy(), variance.T.copy()).T
    return steady * carrier, np.angle(np.exp(1j * turn) * nominal_turn[:, None].conj())


def _among_neighbours(steady: Phasors, variance: Samples) -> Phasors:
    total, weight = steady / variance, 1 / variance
    for lag in range(1, _NEIGHBOURS + 1):
        early, late = np.s_[:-lag], np.s_[lag:]
        distance = np.abs(steady[early] - steady[late]) ** 2 / (variance[early] + variance[late])
        agreement = np.exp(-np.minimum(distance / 8, 60))
        for here, there in ((early, late), (late, early)):
            share = agreement / variance[there]
            total[here] += share * steady[there]
            weight[here] += share
    return np.asarray(total / weight)
