"""Muscle and artefacts to add to a chin, at any size. Every parameter varies widely, so that none is learnt."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly
from scipy.signal.windows import tukey

from emg_mixtures.sources import CHIN_RATE, ECG_RATE, MOTION_RATE, TIBIALIS_RATE, Sources, Wave

ARTEFACTS = {"snoring": 0.4, "drift": 0.1, "pop": 0.17, "motion": 0.1, "mains": 0.11, "heartbeat": 0.12}
"""Each kind's share. It is also the name of its simulator."""


def resampled(wave: Wave, old_rate: float, rate: float) -> Wave:
    ratio = Fraction(rate / old_rate).limit_denominator(50)
    return np.asarray(resample_poly(wave, ratio.numerator, ratio.denominator, padtype="line"))


@dataclass(frozen=True)
class Simulator:
    sources: Sources
    rate: int
    random: np.random.Generator

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def between(self, low: float, high: float) -> float:
        """Evenly on a logarithmic scale."""
        return float(low * (high / low) ** self.random.random())

    def times(self, seconds: float) -> Wave:
        return np.arange(round(seconds * self.rate)) / self.rate

    def noise(self, size: int, low: float = 0, high: float = np.inf, slope: float = 0) -> Wave:
        """Gaussian noise of RMS 1 in a band, its power falling as frequency ** -slope."""
        padded = 1 << (size + 4 * self.rate).bit_length()
        frequencies = np.maximum(np.fft.rfftfreq(padded, 1 / self.rate), 0.05)
        order = self.random.choice([4, 8, 16])
        gain = frequencies ** (-slope / 2) / (1 + (low / frequencies) ** order) / (1 + (frequencies / high) ** order)
        wave = np.fft.irfft(np.fft.rfft(self.random.standard_normal(padded)) * gain)
        return np.asarray(wave[:size] / wave.std())

    def stretch(self, rows: Wave, rate: float, seconds: float) -> Wave:
        """From a random place in a random row, mirrored at the row's ends."""
        row, size = rows[self.random.integers(len(rows))], round(seconds * rate)
        first = self.random.integers(max(len(row) - size, 1))
        wave = resampled(np.pad(row[first : first + size], (0, max(size - len(row), 0)), "reflect"), rate, self.rate)
        return np.asarray(wave - wave.mean())

    def faded(self, wave: Wave) -> Wave:
        """Switched on and off, or swelling and dying away."""
        return np.asarray(wave * tukey(len(wave), self.random.choice([0, 0.05, 0.2, 0.5, 1, 1])))

    def swaying(self, size: int, depth: float, fastest: float) -> Wave:
        knots = self.random.standard_normal(int(size / self.rate * fastest * 2) + 2)
        return np.exp(depth * np.interp(np.linspace(0, len(knots) - 1, size), np.arange(len(knots)), knots))

    def contraction(self) -> Wave:
        seconds = self.between(0.12, 3) if self.chance(0.8) else self.between(3, 12)
        wave = self.stretch(self.sources.contractions, TIBIALIS_RATE * self.between(0.8, 1.25), seconds)
        return self.faded(wave) * self.swaying(len(wave), self.random.choice([0, 0, 0.5]), 3)

    def burst(self, fastest: float) -> Wave:
        """A real chin burst. Played faster, it stands in for one from an amplifier with a wider band."""
        wave = self.sources.bursts[self.random.integers(len(self.sources.bursts))][: 10 * CHIN_RATE]
        speed = self.between(fastest / 2 if fastest > 2 else 0.8, fastest)
        return resampled(wave * tukey(len(wave), 16 / len(wave)), CHIN_RATE * speed, self.rate)

    def interference(self) -> Wave:
        """Muscle as the textbooks model it: broad Gaussian noise."""
        size = round(self.between(0.12, 4) * self.rate)
        wave = self.noise(size, self.between(8, 35), self.between(90, 500))
        return self.faded(self.random.standard_normal(size) if self.chance(0.45) else wave)

    def sway(self, size: int) -> Wave:
        """The slow shift of the electrodes that comes with a contraction, for one of RMS 1."""
        return self.noise(size, 0.3, self.between(1, 5), 1) * tukey(size, 1) * self.between(0.3, 3)

    def snoring(self) -> Wave:
        times = self.times(self.between(0.35, 2.8))
        if self.chance(0.12):
            return self.faded(self._rattle(times))
        if self.chance(0.35):
            centre = self.between(18, min(0.42 * self.rate, 160))
            width = self.random.uniform(0.1, 0.9) * centre
            wave = self.noise(len(times), centre - width / 2, centre + width / 2)
        else:
            wave = self._harmonics(times)
            wave += self.random.choice([0, 0, 0.1, 0.3, 0.5]) * wave.std() * self.noise(len(times), 15, 150)
        flutter = np.sin(2 * np.pi * self.between(3, 35) * times) * self.random.choice([0, 0, 0.4, 0.9])
        return self.faded(wave * (1 + flutter) * self.swaying(len(times), self.random.choice([0, 0, 0.3]), 6))

    def _rattle(self, times: Wave) -> Wave:
        """Broad noise that the palate chops up."""
        phase = 2 * np.pi * np.cumsum(self.between(15, 50) * self.swaying(len(times), 0.02, 3)) / self.rate
        pulses = (1 + self.random.uniform(0.8, 1) * np.sin(phase)) ** self.random.choice([1, 1, 2, 4])
        return np.asarray(pulses * self.noise(len(times), self.between(15, 50), self.between(80, 300)))

    def _harmonics(self, times: Wave) -> Wave:
        pitch = self.between(18, min(0.48 * self.rate, 170))
        glide = 1 + self.random.choice([0, 0.05, 0.15]) * self.random.normal() * (times / times[-1] - 0.5)
        wobble = self.swaying(len(times), self.random.choice([0, 0.02, 0.06]), self.between(1, 12))
        phase = 2 * np.pi * np.cumsum(pitch * glide * wobble) / self.rate
        numbers = np.arange(1, self.random.integers(2, 9))
        # Not every amplifier filters before it samples.
        numbers = numbers if self.chance(0.4) else numbers[numbers * pitch < self.rate / 2]
        sizes = numbers ** -self.random.uniform(0.3, 2) * self.random.lognormal(0, 0.3, len(numbers))
        shifts = self.random.uniform(0, 2 * np.pi, len(numbers)) * self.chance(0.7)
        return np.asarray(sizes @ np.sin(np.outer(numbers, phase) + shifts[:, None]))

    def drift(self) -> Wave:
        """The slow swing of breathing, with the rumble or the ripple that rides on it."""
        times = self.times(self.between(1.2, 6))
        swing = np.sin(2 * np.pi * self.between(0.15, 1.5) * times + self.random.uniform(0, 2 * np.pi))
        if self.chance(0.25):
            rider = np.sin(2 * np.pi * self.between(3, 12) * times)
        else:
            rider = self.noise(len(times), self.between(0.5, 6), self.between(8, 20), self.random.uniform(0, 2))
        rider *= np.abs(swing) if self.chance(0.4) else 1
        hiss = self.noise(len(times), 10) * np.abs(swing) * self.between(0.005, 0.05) * self.chance(0.25)
        return self.faded(swing * self.chance(0.85) + rider * self.between(0.02, 1) * self.chance(0.9) + hiss)

    def pop(self) -> Wave:
        """One step or a few, each with its decay."""
        count, decay = self.random.choice([1, 1, 1, 2, 3, 5]), self.between(0.003, 1)
        onsets = np.r_[0, self.random.uniform(0.1, 2, count - 1)]
        since = self.times(onsets.max() + min(max(6 * decay, 0.1), 2.5))[:, None] - onsets
        rise = 1 - np.exp(-(np.maximum(since, 0) + 1 / self.rate) / self.between(0.0001, 0.01))
        steps = (since >= 0) * rise * np.exp(-np.maximum(since, 0) / decay)
        if self.chance(0.1):
            steps = (since >= 0) * rise * (since < max(decay, 0.03))
        elif self.chance(0.12):
            steps *= np.cos(2 * np.pi * self.between(3, 45) * since)
        wave = steps @ (self.random.uniform(0.4, 1, count) * self.random.choice([-1, 1], count))
        return np.asarray(wave * (np.linspace(1, 0, len(wave)) ** 0.5 if self.chance(0.7) else 1))

    def motion(self) -> Wave:
        return self.faded(self.stretch(self.sources.motion, MOTION_RATE * self.between(0.7, 2), self.between(0.5, 5)))

    def mains(self) -> Wave:
        times = self.times(self.between(0.2, 5))
        return self.faded(self.hum(times) * self.swaying(len(times), self.random.choice([0, 0, 0.4]), 4))

    def hum(self, times: Wave) -> Wave:
        numbers = np.arange(1, 6)
        frequencies = numbers * (self.random.choice([50, 60]) + self.random.normal(0, 0.1))
        sizes = np.r_[1, self.random.uniform(0, 1, 4) * (self.random.random(4) < 0.4) / numbers[1:]]
        sizes *= (frequencies < self.rate / 2) | self.chance(0.3)
        shifts = self.random.uniform(0, 2 * np.pi, (len(numbers), 1))
        return np.asarray(sizes @ np.sin(2 * np.pi * np.outer(frequencies, times) + shifts))

    def heartbeat(self, seconds: float | None = None) -> Wave:
        seconds = seconds or self.between(2, 9)
        if self.chance(0.5):
            wave = self.stretch(self.sources.ecg, ECG_RATE * self.between(0.8, 1.25), seconds)
        else:
            chin = self.sources.chins[self.random.integers(len(self.sources.chins))]
            wave = self.stretch(chin.ecg[None], CHIN_RATE, seconds)
        return np.asarray(wave * tukey(len(wave), 0.2 / seconds * self.chance(0.6)))
