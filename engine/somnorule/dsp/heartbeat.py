"""Find heartbeats, and subtract what repeats with them from another lead."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from somnorule.dsp.beats import QRS_SECONDS, Beats, Seconds, beats_by_shape, centres_of, qrs_band
from somnorule.dsp.order_statistics import percentile_among
from somnorule.dsp.sliding import by_blocks, centred, centred_percentile
from somnorule.values.blocks import windows_of
from somnorule.values.signal import Samples

Spectra = NDArray[np.complex64]

MIN_RATE = 64.0
_REFRACTORY_SECONDS = 0.3
_MOST_DELAY_SECONDS = 0.006
_SHIFTS = 32
"""A beat is aligned to this fraction of a sample: at 128 Hz, whole samples would leave a third of it."""
_GROUPS_AT_ONCE = 64
_SHORTEST_WINDOW_SECONDS = 0.4
_LONGEST_PAUSE_SECONDS = 10.0


def find_beats(samples: Samples, rate: float) -> Seconds:
    """The centre of each QRS complex's energy, which depends on neither polarity nor gain."""
    if len(samples) < 3 * rate:
        return np.empty(0)
    power, thinning = qrs_band(samples, rate)
    rate /= thinning
    np.square(power, out=power)
    reach = round(QRS_SECONDS * rate)
    peaks = _prominent_peaks(centred(np.add, power, reach | 1), rate)
    peaks = peaks[(peaks >= reach) & (peaks < len(power) - reach)]
    centres = centres_of(power, peaks, reach)
    return np.asarray((centres + (thinning - 1) / (2 * thinning)) / rate, np.float64)


def _prominent_peaks(energy: Samples, rate: float) -> NDArray[np.intp]:
    block, refractory = round(2 * rate), round(_REFRACTORY_SECONDS * rate)
    peaks = np.flatnonzero(energy == centred(np.maximum, energy, 2 * refractory + 1))
    typical = centred_percentile(by_blocks(np.maximum, energy, block), 5, 50)
    peaks = peaks[energy[peaks] > 0.15 * typical[np.minimum(peaks // block, len(typical) - 1)]]
    return peaks[np.diff(peaks, prepend=-refractory - 1) > refractory]


def is_regular(beats: Seconds) -> bool:
    """Peaks of noise come at uneven intervals; a heart's are within a tenth of the one before."""
    intervals = np.diff(beats)
    steady = (np.abs(np.diff(intervals)) < 0.1 * intervals[1:]) & (intervals[1:] < 2)
    return len(steady) >= 8 and bool(steady.mean() > 0.6)


class Subtraction(NamedTuple):
    """How many seconds before and after a beat to subtract, and how many beats share a waveform."""

    before: float
    after: float
    group: int

    def timed_by(self, samples: Samples, rate: float, beats: Beats) -> Samples:
        """Each shape of beat has a waveform of its own."""
        if len(beats) < 2:
            return samples
        # A fast heart gets a shorter window, or it would hold the next beat too.
        room = max(1.1 * percentile_among(np.diff(beats.times), 10), _SHORTEST_WINDOW_SECONDS)
        scale = min(room / (self.before + self.after), 1)
        for shape in range(beats.shape.max() + 1):
            times = beats.times[beats.shape == shape]
            samples = without_beats(samples, rate, times, scale * self.before, scale * self.after, self.group, fewest=3)
        return samples

    def of_any_rhythm(self, samples: Samples, rate: float, ecg: Beats) -> tuple[Samples, bool]:
        """Timed by the ECG's beats, and by the lead's own where those fail. Also whether its own were used."""
        samples = self.timed_by(samples, rate, ecg)
        pauses = np.diff(np.concatenate([[0], ecg.times, [len(samples) / rate]]))
        if pauses.max() < _LONGEST_PAUSE_SECONDS:
            return samples, False
        own = beats_by_shape(samples, rate)
        return self.timed_by(samples, rate, own), len(own) > 0


def without_beats(
    samples: Samples, rate: float, beats: Seconds, before: float, after: float, group: int, fewest: int = 8
) -> Samples:
    """Subtract from each beat the waveform that it shares with the beats around it."""
    size = 16 * max(round((before + after) * rate / 16), 1)
    positions = (beats - before) * rate + size
    positions = positions[(positions >= 0) & (positions < len(samples) + size)]
    if len(positions) < fewest:
        return samples
    silence = np.zeros(size, np.float32)
    result = np.concatenate([silence, samples, silence])
    starts = positions.astype(np.intp)
    shifts = np.rint((positions - starts) * _SHIFTS).astype(np.intp)
    windows, window = windows_of(result, size), _Window.of(size)
    parts = -(-len(starts) // (group * _GROUPS_AT_ONCE))
    for rows in np.array_split(np.arange(len(starts)), parts):
        places = starts[rows]
        crosstalk = _crosstalk(windows[places], window.aligners[shifts[rows]], window, group, rate)
        # Neighbouring windows can overlap, and one indexed subtraction would then lose one of the two.
        for turn in range(3):
            windows[places[turn::3]] -= crosstalk[turn::3]
    return result[size:-size]


class _Window(NamedTuple):
    """For beats of one length. A spectrum times an aligner moves by part of a sample; times `slope`, it is derived."""

    taper: Samples
    mean: Samples
    aligners: Spectra
    slope: Spectra

    @staticmethod
    @lru_cache(maxsize=32)
    def of(size: int) -> "_Window":
        taper = np.sin(np.pi / 2 * np.minimum(1, np.linspace(0, 8, size))) ** 2
        taper = (taper * taper[::-1]).astype(np.float32)
        delays = np.outer(np.arange(_SHIFTS + 1) / _SHIFTS, np.fft.rfftfreq(size))
        aligners = np.exp(2j * np.pi * delays).astype(np.complex64)
        slope = 1j * np.linspace(0, np.pi, size // 2 + 1, dtype=np.float32)
        return _Window(taper, taper / taper.sum(), aligners, np.asarray(slope, np.complex64))


def _crosstalk(waves: Samples, aligner: Spectra, window: _Window, group: int, rate: float) -> Samples:
    waves -= (waves @ window.mean)[:, None]
    waves *= window.taper
    spectra = np.asarray(np.fft.rfft(waves, norm="ortho"), np.complex64)
    spectra *= aligner
    shared = _shared_waveforms(spectra.view(np.float32), group).view(np.complex64)
    _retime(shared, spectra, window, rate)
    return np.asarray(np.fft.irfft(shared * aligner.conj(), norm="ortho"), np.float32)


def _retime(shared: Spectra, beats: Spectra, window: _Window, rate: float) -> None:
    """Noise in the ECG puts each beat slightly off; move its waveform by the delay that fits the lead best."""
    slope = (shared * window.slope).view(np.float32)
    misfit = (beats - shared).view(np.float32)
    delay = np.einsum("ij,ij->i", misfit, slope) / (np.einsum("ij,ij->i", slope, slope) + np.float32(1e-20))
    slope *= delay.clip(-_MOST_DELAY_SECONDS * rate, _MOST_DELAY_SECONDS * rate)[:, None]
    shared += slope.view(np.complex64)


def _shared_waveforms(beats: Samples, group: int) -> Samples:
    """For each beat, the better fitting of the two overlapping groups' templates, scaled to it."""
    count, half = len(beats), max(min(group, len(beats)) // 2, 1)
    energy = np.einsum("ij,ij->i", beats, beats)
    firsts = np.arange(-half, count, half).clip(0, count - 2 * half)
    templates = _templates(beats, energy, firsts[:, None] + np.arange(2 * half))
    strength = np.einsum("ij,ij->i", templates, templates) + np.float32(1e-20)
    earlier = np.arange(count) // half
    matches = [np.einsum("ij,ij->i", beats, templates[index]) for index in (earlier, earlier + 1)]
    later_is_better = 2 * matches[1] - strength[earlier + 1] > 2 * matches[0] - strength[earlier]
    chosen = earlier + later_is_better
    fit = np.where(later_is_better, matches[1], matches[0]) / strength[chosen]
    # Under a burst the fit is mostly chance, so it is drawn towards 1.
    trust = strength[chosen] / (strength[chosen] + np.maximum(energy - fit**2 * strength[chosen], 0))
    scaled: Samples = templates[chosen]
    scaled *= (1 + trust * (fit.clip(0, 2) - 1))[:, None]
    return scaled


def _templates(beats: Samples, energy: Samples, members: NDArray[np.intp]) -> Samples:
    """Each group's mean, with beats under a burst counting little, shrunk to 0 where it is only chance."""
    energies = energy[members] + np.float32(1e-12)
    usual = np.sort(energies, axis=1)[:, [members.shape[1] // 3]]
    weights = np.minimum(usual / energies, 1) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    means = (weights[:, None, :] @ beats[members])[:, 0]
    strength = np.einsum("ij,ij->i", means, means) + np.float32(1e-20)
    chance = (weights**2 * np.maximum(energies - strength[:, None], 0)).sum(axis=1)
    shrunk: Samples = means * (np.maximum(strength - chance, 0) / strength)[:, None]
    return shrunk
