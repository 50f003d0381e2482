"""Find heartbeats by their shape, so that their rhythm does not matter.

The shapes that recur among a lead's sharp peaks become templates. Each place that a template fits is a beat,
also under a burst of muscle.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from somnorule.dsp.butterworth import zero_phase_butterworth
from somnorule.dsp.order_statistics import percentile_among
from somnorule.dsp.sliding import by_blocks, centred, correlated, sliding
from somnorule.values.blocks import windows_of
from somnorule.values.events import Indices, Mask
from somnorule.values.signal import Samples

Seconds = NDArray[np.float64]

QRS_BAND = (6.0, 22.0)
QRS_SECONDS = 0.1
_REFRACTORY_SECONDS = 0.28
_SHARPNESS = 4.0
"""A beat has this many times the energy of the moments on both sides. Steady noise or tone seldom has."""
_ALIKE = 0.64
"""The share of a peak's energy that a template must explain. It is a correlation of 0.8."""
_VERY_ALIKE = 0.85
_MOST_SHAPES = 4
_CLEAR_BY_TWO_SHAPES = 0.2
_SEEDS = 48
_RUN, _CLEAR_IN_A_RUN = 25, 20
_SLOWEST_SECONDS = 2.0
_FEWEST_OF_A_SHAPE = 3
_NUDGES = np.linspace(-2, 2, 9)
_CUBIC = np.array([[0, 6, 0, 0], [-2, -3, 6, -1], [3, -6, 3, 0], [-1, 3, -3, 1]], np.float32) / 6
"""From four samples to the coefficients of the cubic through them, which is at the second sample at 0."""
_TINY = np.float32(1e-12)


@dataclass(frozen=True)
class Beats:
    """In order of time. Shape 0 is the usual one. `fit` is the share of a beat's energy that its shape explains."""

    times: Seconds
    shape: Indices
    fit: Samples

    @classmethod
    def none(cls) -> "Beats":
        return cls(np.empty(0), np.empty(0, np.intp), np.empty(0, np.float32))

    @classmethod
    def concatenate(cls, parts: list["Beats"]) -> "Beats":
        times = np.concatenate([part.times for part in parts])
        shapes = np.concatenate([part.shape for part in parts])
        return cls(times, shapes, np.concatenate([part.fit for part in parts]))

    def __len__(self) -> int:
        return len(self.times)

    def take(self, rows: Mask | Indices | slice) -> "Beats":
        return Beats(self.times[rows], self.shape[rows], self.fit[rows])

    def between(self, onset: float, end: float) -> "Beats":
        return self.take(slice(*self.times.searchsorted((onset, end))))

    def among_alike(self) -> "Beats":
        """Those with mostly well-fitting neighbours: a lead that turns to noise fits a template only by chance."""
        if not len(self):
            return self
        alike = (self.fit >= _ALIKE).astype(np.int32)
        return self.take(centred(np.add, alike, 11) >= 7)


def qrs_band(samples: Samples, rate: float, rough: bool = False) -> tuple[Samples, int]:
    """The band in which a QRS complex stands out, with one value for each so many samples."""
    thinning = max(int(rate // 80), 1)
    thinned = by_blocks(np.add, samples, thinning)
    return zero_phase_butterworth(thinned, rate / thinning, *QRS_BAND, order=3, rough=rough), thinning


def beats_by_shape(samples: Samples, rate: float) -> Beats:
    """No beat at all, unless some stretch of the samples beats like a heart."""
    if len(samples) < 5 * rate:
        return Beats.none()
    band, thinning = qrs_band(samples, rate, rough=True)
    rate /= thinning
    reach = round(QRS_SECONDS * rate)
    power = np.square(band)
    energy = centred(np.add, power, 2 * reach + 1)
    centres = centres_of(power, _sharp_peaks(energy, rate), reach)
    templates = _recurring_shapes(_waves_at(band, centres, reach), centres / rate)
    if not templates:
        return Beats.none()
    found = _best_fits([_fits(band, energy, template) for template in templates], _REFRACTORY_SECONDS * rate)
    return Beats((found.times + (thinning - 1) / (2 * thinning)) / rate, found.shape, found.fit)


def _sharp_peaks(energy: Samples, rate: float) -> Indices:
    side, near = round(_REFRACTORY_SECONDS * rate), round(2 * QRS_SECONDS * rate)
    middle = energy[side:-side]
    # Nearer, where the heart is fast; further, where the complex is wide.
    lower = np.minimum(energy[: near - side], energy[side - near :])
    chosen = middle > _SHARPNESS * np.maximum(lower[: len(middle)], lower[side + near :])
    chosen &= middle > energy[side - 1 : -side - 1]
    chosen &= middle >= energy[side + 1 : len(energy) - side + 1]
    peaks = np.flatnonzero(chosen) + side
    return peaks[_stands_out(peaks, energy[peaks], side)]


def _stands_out(places: NDArray[np.float64] | Indices, heights: Samples, distance: float) -> Mask:
    """Whether no higher one lies within the distance. Of two that are as high, the earlier stands out."""
    # The last bits of a float32 are free in a float64, and tell equal ones apart.
    ranks = heights * np.linspace(1, 1 - 1e-9, len(places))
    bounds = np.empty((len(places), 2), np.intp)
    bounds[:, 0], bounds[:, 1] = places.searchsorted(places - distance), places.searchsorted(places + distance, "right")
    return np.asarray(ranks == np.maximum.reduceat(np.append(ranks, 0), bounds.ravel())[::2])


def centres_of(power: Samples, peaks: Indices, reach: int) -> Seconds:
    """The centre of each peak's energy, which depends on neither polarity nor gain."""
    around = windows_of(power, 2 * reach + 1)[peaks - reach]
    offsets = around @ np.arange(-reach, reach + 1, dtype=np.float32) / around.sum(axis=1)
    return np.asarray(peaks + offsets, np.float64)


def _waves_at(band: Samples, centres: Seconds, reach: int) -> Samples:
    """A column for each centre, so that numpy's loops are long and few. A centre falls between samples."""
    whole = centres.astype(np.intp)
    part = (centres - whole).astype(np.float32)
    around = windows_of(band, 2 * reach + 4)[whole - reach - 1]
    constant, linear, square, cube = (_cubics(reach) @ around.T).reshape(4, 2 * reach + 1, -1)
    waves: Samples = constant + part * (linear + part * (square + part * cube))
    return waves


@cache
def _cubics(reach: int) -> Samples:
    """Applies `_CUBIC` at each moment of a wave."""
    fours = np.stack([np.eye(2 * reach + 1, 2 * reach + 4, shift, np.float32) for shift in range(4)])
    return np.asarray(_CUBIC @ fours.reshape(4, -1), np.float32).reshape(-1, 2 * reach + 4)


@cache
def _nudging(reach: int) -> Samples:
    """Turns a template into copies up to two samples early and late, since noise moves a peak's centre."""
    silence = 4
    impulses = np.eye(2 * reach + 1, 2 * (reach + silence) + 1, silence, np.float32)
    return np.stack([_waves_at(impulse, reach + silence + _NUDGES, reach).T for impulse in impulses], axis=-1)


def _gains(waves: Samples, templates: Samples) -> Samples:
    """For each template and wave: the energy that goes when the template is subtracted."""
    gains: Samples = 2 * templates @ waves
    gains -= np.vecdot(templates, templates)[:, None]
    return gains


def _recurring_shapes(waves: Samples, times: Seconds) -> list[Samples]:
    templates: list[Samples] = []
    members: list[Seconds] = []
    clear = np.zeros(len(times), np.bool_)
    left = np.arange(len(times))
    energy = np.einsum("ij,ij->j", waves, waves) + _TINY
    while len(templates) < _MOST_SHAPES and len(left) >= _FEWEST_OF_A_SHAPE:
        templates.append(_commonest_shape(waves, energy))
        fit = _gains(waves, _nudging(len(waves) // 2) @ templates[-1]).max(axis=0) / energy
        members.append(times[left[fit >= _ALIKE]])
        clear[left] = fit >= _VERY_ALIKE
        unlike = (fit < _ALIKE).nonzero()[0]
        left, waves, energy = left[unlike], waves[:, unlike], energy[unlike]
        # Ectopic beats in two postures take four shapes, but two of them explain a good part of the peaks.
        if len(templates) == 2 and clear.mean() < _CLEAR_BY_TWO_SHAPES and not _beats_like_a_heart(times, clear):
            return []
    if not _beats_like_a_heart(times, clear):
        return []
    others = zip(templates[1:], members[1:], strict=True)
    return [templates[0], *(template for template, own in others if _is_another_beat(own, members[0]))]


def _commonest_shape(waves: Samples, energy: Samples) -> Samples:
    seeds = waves.T[:: -(-len(energy) // _SEEDS)].copy()
    partners = (_gains(waves, seeds) >= _VERY_ALIKE * energy).astype(np.float32)
    counts = partners @ np.ones_like(energy)
    best = counts.argmax()
    template: Samples = waves @ partners[best] / counts[best] if counts[best] else seeds[0]
    return template


def _beats_like_a_heart(times: Seconds, clear: Mask) -> bool:
    """Whether some run of peaks is fast enough for a heart, and nearly all of them are clear copies of a shape."""
    if len(times) < _RUN:
        return False
    fast = times[_RUN - 1 :] - times[: 1 - _RUN] <= _RUN * _SLOWEST_SECONDS
    return bool(np.any(fast & (sliding(np.add, clear.astype(np.int32), _RUN) >= _CLEAR_IN_A_RUN)))


def _is_another_beat(times: Seconds, usual: Seconds) -> bool:
    """An ectopic beat is frequent, or takes a usual one's place. A twitch falls between the usual ones."""
    if len(times) < _FEWEST_OF_A_SHAPE:
        return False
    if len(times) >= len(usual) / 3:
        return True
    intervals = usual[1:] - usual[:-1]
    pauses = np.concatenate([[np.inf], intervals, [np.inf]])[usual.searchsorted(times)]
    return percentile_among(pauses, 50) >= 1.3 * percentile_among(intervals, 50)


def _fits(band: Samples, energy: Samples, template: Samples) -> tuple[Seconds, Samples]:
    """The places, in samples, at which subtracting the template lowers the energy, and by what share."""
    size = float(template @ template)
    match = correlated(band, template)
    middle = match[1:-1]
    places = np.flatnonzero((middle > 0.4 * size) & (middle > match[:-2]) & (middle >= match[2:]))
    before, here, after = windows_of(match, 3)[places].T
    rise = before - after
    offsets = rise / (2 * ((before - here) + (after - here)))
    gains = 2 * here - rise * offsets / 2 - size
    fitting = np.flatnonzero(gains > 0)
    places = places[fitting] + 1
    return places + offsets[fitting].astype(np.float64), gains[fitting] / (energy[places] + _TINY)


def _best_fits(fits: list[tuple[Seconds, Samples]], distance: float) -> Beats:
    places = np.concatenate([place for place, _ in fits])
    shapes = np.repeat(np.arange(len(fits)), [len(place) for place, _ in fits])
    found = Beats(places, shapes, np.concatenate([fit for _, fit in fits]))
    order = places.argsort(kind="stable")
    return found.take(order[_stands_out(places[order], found.fit[order], distance)])
