"""What is worked out in a roundabout way for speed, against the plain way."""

import numpy as np
import pytest

from somnorule.dsp import event_windows
from somnorule.dsp.aligning import held
from somnorule.dsp.beats import _stands_out
from somnorule.dsp.order_statistics import percentile_among
from somnorule.dsp.sliding import correlated, with_mirrored_ends
from somnorule.values import blocks
from somnorule.values.events import Events
from somnorule.values.signal import Channel, Piece, Signal
from somnorule.values.time import SECOND


def normal(count, seed=0):
    return np.random.default_rng(seed).standard_normal(count).astype(np.float32)


@pytest.mark.parametrize("count", [64, 65, 1000])
@pytest.mark.parametrize("taps", [1, 17, 41])
def test_the_correlation_is_numpys(count, taps):
    samples, kernel = normal(count), normal(taps, seed=1)
    np.testing.assert_allclose(correlated(samples, kernel), np.correlate(samples, kernel, "same"), atol=1e-4)


@pytest.mark.parametrize("ends", [(0, 0), (2, 0), (0, 5), (5, 6)])
def test_ends_are_mirrored_as_by_numpy(ends):
    np.testing.assert_array_equal(with_mirrored_ends(normal(5), *ends), np.pad(normal(5), ends, "symmetric"))


@pytest.mark.parametrize("count", [1, 2, 11, 40])
@pytest.mark.parametrize("percentile", [0, 10, 50, 100])
def test_the_percentile_is_numpys(count, percentile):
    values = normal(count).astype(float)
    assert percentile_among(values, percentile) == pytest.approx(np.percentile(values, percentile))


def test_a_peak_stands_out_if_no_higher_or_equal_earlier_one_is_near():
    random = np.random.default_rng(0)
    places, heights = np.cumsum(random.integers(1, 15, 500)), random.integers(1, 6, 500).astype(np.float32)
    near = [np.flatnonzero(np.abs(places - place) <= 12) for place in places]
    expected = [rows[heights[rows].argmax()] == row for row, rows in enumerate(near)]
    assert _stands_out(places, heights, 12).tolist() == expected


@pytest.mark.parametrize("rate", [64, 62.5])
@pytest.mark.parametrize("seconds", [19.5, 20, 20.5])
def test_a_slow_level_is_held_until_its_next_value(rate, seconds):
    level, part = Piece(SECOND, 1, normal(20)), Piece(SECOND, rate, normal(int(seconds * rate)))
    expected = level.samples[np.minimum(np.arange(part.length) // rate, 19).astype(int)]
    np.testing.assert_array_equal(held(level, part).samples, expected)
    np.testing.assert_array_equal(held(level, part).read(70, 300), expected[70:300])


def test_each_event_is_in_one_batch_with_its_own_samples(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 500)
    monkeypatch.setattr(event_windows, "_MOST_SAMPLES", 300)
    random, samples = np.random.default_rng(0), normal(5000)
    firsts, lengths = np.sort(random.choice(4500, 200, replace=False)), random.choice([3, 20, 21, 400], 200)
    events = Events.build(firsts * SECOND, (firsts + lengths) * SECOND)
    signal = Signal((Channel("chin", "uV", (Piece(0, 1, samples),)),))
    found = [
        (row, window.tolist())
        for batch in event_windows.batches(events, signal)
        for row, window in zip(batch.rows, batch.samples, strict=True)
    ]
    assert sorted(found) == [(row, samples[firsts[row] :][: lengths[row]].tolist()) for row in range(200)]
