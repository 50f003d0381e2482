"""Real sources, brought to a rate and an amplitude, for mixing nights."""

from functools import cache

import edfio
import numpy as np
from scipy.signal import resample_poly


@cache
def _contractions(data, rate):
    with np.load(data / "sources" / "tibialis-2000hz.npz") as source:
        return resample_poly(source["x"], rate, 2000, axis=1)[:, 2 * rate : 9 * rate]


def contraction(data, rate, seconds, rms, random):
    """A stretch of one person's tibialis contraction, repeated if it is too short."""
    rows = _contractions(data, rate)
    row = np.roll(rows[random.integers(len(rows))], random.integers(rows.shape[1]))
    stretch = np.resize(row, round(seconds * rate))
    return (stretch - stretch.mean()) * rms / stretch.std()


@cache
def _resting_legs(data, rate):
    recording = edfio.read_edf(data / "psg-15min" / "recording.edf")
    return [
        resample_poly(recording.get_signal(lead).data[210 * 128 : 600 * 128], rate, 128)
        for lead in ("EMG LAT", "EMG RAT")
    ]


def resting_legs(data, rate, seconds):
    return [np.resize(leg, seconds * rate) for leg in _resting_legs(data, rate)]


def heart(data, rate, seconds, lead):
    """One of the twelve ECG leads, with a largest value of 1."""
    with np.load(data / "sources" / "ecg-1000hz.npz") as source:
        samples = resample_poly(source["x"][lead] - np.median(source["x"][lead]), rate, 1000)
    return np.resize(samples / np.abs(samples).max(), seconds * rate)
