"""The op that measures mains hum."""

from functools import partial

import numpy as np

from somnorule.ops.base import Context, SignalOp
from somnorule.ops.columns.power_share import mains_frequencies
from somnorule.values.signal import Piece, Samples, Signal

_RESOLVED = 0.1
"""At half the sampling rate a sine vanishes, and at an alias of 0 Hz a cosine does."""


class HumLevel(SignalOp):
    """The RMS of mains hum in each second, at the lab file's mains frequency, or else at 50 and 60 Hz together."""

    name = "hum_level"
    example = """
        inputs: {chin: {channels: [chin]}}
        steps:
          hum: {op: hum_level, of: chin}
          humming: {op: threshold, of: hum, above: 20 uV}
        metrics: {time: {op: duration, of: humming}}
        signals: {chin: {bursts: [20+10 21 uV at 60 Hz, 40+10 19 uV at 50 Hz, 60+10 50 uV noise]}}
        expect: {time: 10 s}
    """

    @property
    def works_by_piece(self) -> bool:
        return True

    def run(self, context: Context) -> Signal:
        return context[self.of].map(partial(_hum, mains_frequencies(context)))


def _hum(frequencies: tuple[float, ...], piece: Piece) -> Piece:
    size = max(min(round(piece.rate), piece.length), 1)
    angles = 2 * np.pi * np.outer(np.arange(size), frequencies) / piece.rate
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    directions, strengths, _ = np.linalg.svd(waves - waves.mean(axis=0), full_matrices=False)
    basis = directions[:, strengths > _RESOLVED * np.sqrt(size)].astype(np.float32)

    def rms(samples: Samples, first: int) -> Samples:
        seconds = samples[: len(samples) // size * size].reshape(-1, size)
        level: Samples = np.sqrt(np.square(basis.T @ seconds.T).sum(axis=0) / size)
        return level

    return piece.in_blocks(rms, thinning=size)
