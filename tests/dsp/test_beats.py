"""Heartbeats are found by their shape."""

import numpy as np
import pytest

from nights import noise
from somnorule.dsp.beats import beats_by_shape

RATE = 200


def spike(lags):
    return (1 - lags**2) * np.exp(-(lags**2) / 2)


@pytest.mark.parametrize("seed", range(4))
def test_frequent_ectopic_beats_are_found_on_both_sides_of_a_change_of_posture(seed):
    times = 1 + np.cumsum(np.tile([0.6, 1.1, 0.85], 100))
    samples = noise(260, RATE, seed=seed)
    for number, time in enumerate(times):
        lags = (np.arange(len(samples)) / RATE - time) / 0.018
        size = 30 if number < 150 else 120
        samples += size * spike(lags) * (1 if number % 3 else -1)
    found = beats_by_shape(samples.astype(np.float32), RATE)
    assert len(found) == len(times)
    np.testing.assert_allclose(found.times, times, atol=0.03)


def test_noise_has_no_beats():
    assert len(beats_by_shape(noise(600, RATE).astype(np.float32), RATE)) == 0
