"""The features that `measure` offers. Each is computed on many windows at once.

A feature that divides by the signal's size has no value where the signal is flat.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from somnorule.dsp.event_windows import WindowBatch
from somnorule.values.events import Column

_AMPLITUDE_BINS = 16


class Feature(NamedTuple):
    """In `unit`, {} stands for the signal's unit."""

    unit: str
    meaning: str
    compute: Callable[[WindowBatch], Column]


def ratio(numerator: Column, denominator: Column) -> Column:
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.nan))


def mean_product(one: Column, other: Column) -> Column:
    return np.asarray(np.einsum("...j,...j->...", one, other) / one.shape[-1])


def _rms(batch: WindowBatch) -> Column:
    return np.asarray(np.sqrt(mean_product(batch.samples, batch.samples)))


def _mean_absolute(batch: WindowBatch) -> Column:
    return np.asarray(np.abs(batch.samples).mean(axis=1))


def _peak(batch: WindowBatch) -> Column:
    return np.asarray(np.abs(batch.samples).max(axis=1))


def _variance(batch: WindowBatch) -> Column:
    return mean_product(batch.centred, batch.centred)


def _skewness(batch: WindowBatch) -> Column:
    return ratio(mean_product(batch.centred**2, batch.centred), _variance(batch) ** 1.5)


def _kurtosis(batch: WindowBatch) -> Column:
    squares = batch.centred**2
    return ratio(mean_product(squares, squares), _variance(batch) ** 2)


def _percentile(percent: int, batch: WindowBatch) -> Column:
    place = percent / 100 * (batch.samples.shape[1] - 1)
    lower, upper = batch.ordered[:, int(place)], batch.ordered[:, int(np.ceil(place))]
    return np.asarray(lower + (upper - lower) * (place % 1))


def _zero_crossing_rate(batch: WindowBatch) -> Column:
    crossings = np.count_nonzero(np.diff(batch.samples < 0), axis=1)
    return np.asarray(crossings * batch.rate / batch.samples.shape[1])


def _mobility(batch: WindowBatch) -> Column:
    return np.asarray(np.sqrt(ratio(_variance(batch.slopes), _variance(batch))) / (2 * np.pi))


def _shares(batch: WindowBatch) -> Column:
    return ratio(batch.spectrum, batch.spectrum.sum(axis=1, keepdims=True))


def _frequency_at(bins: Column, batch: WindowBatch) -> Column:
    return np.where(batch.spectrum.any(axis=1), batch.frequencies[bins], np.nan)


def _spectral_edge(percent: int, batch: WindowBatch) -> Column:
    running = np.cumsum(batch.spectrum, axis=1)
    return _frequency_at((running >= percent / 100 * running[:, -1:]).argmax(axis=1), batch)


def _spectral_spread(batch: WindowBatch) -> Column:
    shares = _shares(batch)
    centre = (shares * batch.frequencies).sum(axis=1, keepdims=True)
    return np.asarray(np.sqrt((shares * (batch.frequencies - centre) ** 2).sum(axis=1)))


def _spectral_flatness(batch: WindowBatch) -> Column:
    logarithms = np.log(np.maximum(batch.spectrum, np.finfo(float).tiny))
    return ratio(np.exp(logarithms.mean(axis=1)), batch.spectrum.mean(axis=1))


def _entropy(shares: Column) -> Column:
    return np.asarray(0 - (shares * np.log2(np.where(shares > 0, shares, 1))).sum(axis=1))


def _amplitude_entropy(batch: WindowBatch) -> Column:
    count, size = batch.samples.shape
    raised = batch.samples - batch.samples.min(axis=1, keepdims=True)
    places = np.nan_to_num(ratio(raised * _AMPLITUDE_BINS, raised.max(axis=1, keepdims=True)))
    bins = np.minimum(places.astype(np.intp), _AMPLITUDE_BINS - 1) + _AMPLITUDE_BINS * np.arange(count)[:, None]
    return _entropy(np.bincount(bins.ravel(), minlength=count * _AMPLITUDE_BINS).reshape(count, -1) / size)


def _periodicity(batch: WindowBatch) -> Column:
    size = batch.samples.shape[1]
    products = np.fft.irfft(np.abs(np.fft.rfft(batch.centred, 2 * size)) ** 2)[:, :size]
    beyond_first_lobe = np.logical_or.accumulate(products < 0, axis=1)
    return ratio(np.maximum(products * beyond_first_lobe, 0).max(axis=1), products[:, 0])


FEATURES = {
    "mean": Feature("{}", "The mean.", lambda batch: batch.samples.mean(axis=1)),
    "sd": Feature("{}", "The standard deviation, dividing by n.", lambda batch: np.sqrt(_variance(batch))),
    "rms": Feature("{}", "The root mean square.", _rms),
    "mean_absolute": Feature("{}", "The mean of the absolute values.", _mean_absolute),
    "minimum": Feature("{}", "The lowest sample.", lambda batch: batch.samples.min(axis=1)),
    "maximum": Feature("{}", "The highest sample.", lambda batch: batch.samples.max(axis=1)),
    "range": Feature("{}", "Maximum less minimum.", lambda batch: np.ptp(batch.samples, axis=1)),
    "time_of_maximum": Feature(
        "s", "From the onset to the highest sample.", lambda batch: batch.samples.argmax(axis=1) / batch.rate
    ),
    **{
        f"percentile_{percent}": Feature("{}", f"{percent} % of the samples are lower.", partial(_percentile, percent))
        for percent in (5, 10, 25, 50, 75, 90, 95)
    },
    "skewness": Feature("", "The third standardised moment.", _skewness),
    "kurtosis": Feature("", "The fourth standardised moment: 3 for Gaussian noise.", _kurtosis),
    "slope_skewness": Feature("", "The skewness of the first differences.", lambda batch: _skewness(batch.slopes)),
    "slope_kurtosis": Feature("", "The kurtosis of the first differences.", lambda batch: _kurtosis(batch.slopes)),
    "zero_crossing_rate": Feature("Hz", "Changes of sign per second.", _zero_crossing_rate),
    "hjorth_activity": Feature("{}^2", "The variance.", _variance),
    "hjorth_mobility": Feature("Hz", "The slope's standard deviation over the signal's, over 2π.", _mobility),
    "hjorth_complexity": Feature(
        "", "The slope's mobility over the signal's.", lambda batch: ratio(_mobility(batch.slopes), _mobility(batch))
    ),
    "form_factor": Feature("", "RMS over mean absolute.", lambda batch: ratio(_rms(batch), _mean_absolute(batch))),
    "crest_factor": Feature("", "Absolute peak over RMS.", lambda batch: ratio(_peak(batch), _rms(batch))),
    "impact_factor": Feature(
        "", "Absolute peak over mean absolute.", lambda batch: ratio(_peak(batch), _mean_absolute(batch))
    ),
    "amplitude_entropy": Feature(
        "", f"Shannon's entropy in bits, of {_AMPLITUDE_BINS} equal bins over the range.", _amplitude_entropy
    ),
    "periodicity": Feature("", "The highest autocorrelation after it first falls below 0.", _periodicity),
    "power": Feature("{}^2", "The sum of the spectrum.", lambda batch: batch.spectrum.sum(axis=1)),
    "mean_frequency": Feature(
        "Hz", "The spectrum's centre of mass.", lambda batch: (_shares(batch) * batch.frequencies).sum(axis=1)
    ),
    "median_frequency": Feature("Hz", "Half of the power lies at or below it.", partial(_spectral_edge, 50)),
    "peak_frequency": Feature(
        "Hz", "The strongest frequency.", lambda batch: _frequency_at(batch.spectrum.argmax(axis=1), batch)
    ),
    **{
        f"spectral_edge_{percent}": Feature(
            "Hz", f"{percent} % of the power lies at or below it.", partial(_spectral_edge, percent)
        )
        for percent in (5, 25, 75, 95)
    },
    "spectral_spread": Feature("Hz", "The spectrum's standard deviation about its centre.", _spectral_spread),
    "spectral_peak_share": Feature(
        "", "The strongest frequency's fraction of the power.", lambda batch: _shares(batch).max(axis=1)
    ),
    "spectral_flatness": Feature("", "The spectrum's geometric mean over its mean.", _spectral_flatness),
    "spectral_entropy": Feature(
        "", "Shannon's entropy in bits, of the spectrum.", lambda batch: _entropy(_shares(batch))
    ),
}
