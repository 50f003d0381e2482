"""Whether a lead's samples can be trusted: flat, coarse, clipped, or implausible for their unit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from somnorule.files.wording import length_text, quoted, yaml_text
from somnorule.values.night import LeadNeeds, LeadReading
from somnorule.values.quantity import Missing
from somnorule.values.signal import Channel, Piece, Samples
from somnorule.values.time import SECOND

Plausible = tuple[float, float]
"""The least and the most that a lead usually spans from peak to peak, in uV."""

# Resting muscle is near 10, and a wrong unit is 1000 times off.
_PLAUSIBLE = (0.2, 3000.0)
# Within these factors of the bounds, a lead is scored with a warning.
_NEAR_THE_LEAST, _NEAR_THE_MOST = 5, 3
_SMALLEST_ACTIVITY = 10.0

_ROW_SECONDS = 2
_SHORTEST_ROW = 16
_FLAT_SECONDS_NOTED = 10
_FLAT_PERCENT_WARNED = 10
# Slower leads hold values such as saturation or position, which may well stand still.
_RATE_OF_A_TREND = 32
_CLIPPED_SAMPLES_NOTED = 20
_ROWS_SEARCHED_FOR_CLIPPING = 1000
# The tips of a few large movements are clipped in many a good recording, far above any threshold.
_CLIPPED_PERCENT_WARNED = 10
_NARROW_RANGE = 100.0
_SAMPLES_FOR_STEP = 100_000


class Quality(NamedTuple):
    """Amplitudes are in the channel's unit. A swing is the peak-to-peak of a row of about 2 s.

    `usual_swing` is the median of the rows that are not flat, and `full_range` that of the whole lead.
    `clipped_percent` is the share of the rows that reach either end of that range.
    """

    is_flat: bool
    flat_seconds: float
    seconds: float
    usual_swing: float
    largest_swing: float
    full_range: float
    step: float
    clipped_samples: int
    clipped_percent: float


class _Finding(NamedTuple):
    """`fault` says what is wrong in a few words, and `phrase` goes after the lead's name.

    `warning` says what to do about a fault that may change a figure.
    """

    fault: str
    phrase: str
    warning: str = ""


class _Rows(NamedTuple):
    """A piece cut into rows of one length, with each row's extremes, and some of its samples."""

    piece: Piece
    length: int
    highs: Samples
    lows: Samples
    some_samples: Samples


def measure(channel: Channel, stored_step: float = 0.0) -> Quality:
    stride = (channel.length // _SAMPLES_FOR_STEP) | 1
    parts = [rows for piece in channel.pieces for rows in _rows_of(piece, stride)]
    highs, lows = np.concatenate([rows.highs for rows in parts]), np.concatenate([rows.lows for rows in parts])
    lengths = np.concatenate([np.full(len(rows.highs), rows.length) for rows in parts])
    top, bottom = highs.max(), lows.min()
    swings = highs.astype(np.float64) - lows
    moving = np.sort(swings[swings > 0])
    return Quality(
        is_flat=not len(moving),
        flat_seconds=float(lengths[swings == 0].sum() / channel.rate),
        seconds=float(lengths.sum() / channel.rate),
        usual_swing=float(moving[len(moving) // 2]) if len(moving) else 0.0,
        largest_swing=float(swings.max()),
        full_range=float(top) - float(bottom),
        step=max(stored_step, _lattice_step(np.concatenate([rows.some_samples for rows in parts]))),
        clipped_samples=sum(_repeats(rows, rows.highs, top) + _repeats(rows, rows.lows, bottom) for rows in parts),
        clipped_percent=100 * float(np.mean((swings > 0) & ((highs == top) | (lows == bottom)))),
    )


def judge(channel: Channel, quality: Quality, label: str, needs: LeadNeeds, plausible: Plausible | None) -> LeadReading:
    plausible = plausible or _PLAUSIBLE
    if refusal := _refusal(quality, channel, label, needs, plausible):
        return LeadReading(Missing(f"lead {quoted(label)} {refusal.phrase}"), faults=(refusal.fault,))
    doubts = list(_doubts(quality, channel, needs, plausible))
    return LeadReading(
        channel,
        notes=tuple(f"Lead {quoted(label)} {doubt.phrase}." for doubt in doubts),
        warnings=tuple(f"Lead {quoted(label)} {doubt.warning}" for doubt in doubts if doubt.warning),
        faults=tuple(doubt.fault for doubt in doubts),
    )


def _refusal(quality: Quality, channel: Channel, label: str, needs: LeadNeeds, plausible: Plausible) -> _Finding | None:
    too_small = 0 < quality.usual_swing < plausible[0] and quality.largest_swing < _SMALLEST_ACTIVITY
    if needs.in_microvolts and (too_small or quality.usual_swing > plausible[1]):
        fault = f"usually spans {quality.usual_swing:.3g} uV, which is implausible"
        entry = f"{yaml_text(label.partition(' - ')[0])}: {'mV' if too_small else 'uV'}"
        return _Finding(fault, f"{fault}; state its true unit (uV, mV or V) in a lab file, as in `units: {{{entry}}}`")
    coarsest = needs.coarsest_step
    if channel.unit == "uV" and coarsest is not None and quality.step > coarsest * 1.001:
        fault = f"stored in steps of {quality.step:.3g} uV, and the ruleset needs {coarsest:g} uV or finer"
        return _Finding(fault, f"is {fault}; export it again with a narrower physical range")
    return _Finding("flat throughout", "is flat throughout") if quality.is_flat else None


def _doubts(quality: Quality, channel: Channel, needs: LeadNeeds, plausible: Plausible) -> Iterator[_Finding]:
    """A lead whose size does not matter serves timing or cleaning, or its ruleset drops its flat time: no warning."""
    if quality.flat_seconds >= _FLAT_SECONDS_NOTED and channel.rate > _RATE_OF_A_TREND:
        yield _partly_flat(quality, needs.in_microvolts and needs.warn_flat)
    if not needs.in_microvolts:
        return
    if quality.clipped_samples >= _CLIPPED_SAMPLES_NOTED:
        yield _clipped(quality)
    if not plausible[0] * _NEAR_THE_LEAST <= quality.usual_swing <= plausible[1] / _NEAR_THE_MOST:
        size = f"usually spans {quality.usual_swing:.3g} uV, which is unusual"
        warning = f"{size}. Check its unit, and that its electrodes were on: thresholds in uV may not suit it."
        yield _Finding(f"{size}: check its unit", f"{size}: check its unit", warning)


def _partly_flat(quality: Quality, may_warn: bool) -> _Finding:
    share = 100 * quality.flat_seconds / quality.seconds
    length = length_text(round(quality.flat_seconds * SECOND))
    fault = f"flat for {length} ({share:.3g} % of the recording), where nothing can be detected"
    warning = f"is {fault}. Check that the rest of the night can stand for the whole."
    return _Finding(fault, f"is {fault}", warning if may_warn and share >= _FLAT_PERCENT_WARNED else "")


def _clipped(quality: Quality) -> _Finding:
    fault = "clipped, so its largest amplitudes are too low"
    warning = (
        f"is clipped at a range of {quality.full_range:.3g} uV, in {quality.clipped_percent:.2g} % of its "
        f"{_ROW_SECONDS} s stretches, so amplitudes there are too low. Export it again with a wider physical range."
    )
    matters = quality.clipped_percent >= _CLIPPED_PERCENT_WARNED or quality.full_range < _NARROW_RANGE
    return _Finding(fault, f"is {fault}", warning if matters else "")


def _rows_of(piece: Piece, stride: int) -> Iterator[_Rows]:
    """The last row takes what is left over."""
    length = max(round(_ROW_SECONDS * piece.rate), _SHORTEST_ROW)
    split = max(piece.length // length - 1, 0) * length
    if split:
        yield _rows(piece.part(0, split), length, stride, 0)
    yield _rows(piece.part(split, piece.length), piece.length - split, stride, split)


def _rows(piece: Piece, length: int, stride: int, samples_before: int) -> _Rows:
    highs, lows, some = [], [], []
    for block in piece.blocks(grain=length):
        rows = block.samples.reshape(-1, length)
        highs.append(rows.max(axis=1))
        lows.append(rows.min(axis=1))
        some.append(block.samples[-(samples_before + block.first) % stride :: stride].copy())
    return _Rows(piece, length, np.concatenate(highs), np.concatenate(lows), np.concatenate(some))


def _repeats(rows: _Rows, extremes: Samples, rail: float) -> int:
    """Samples that stay at an extreme. Some of the rows are enough, which bounds the memory."""
    reaching: NDArray[np.intp] = np.flatnonzero((extremes == rail) & (rows.highs > rows.lows))
    reaching = reaching[:: len(reaching) // _ROWS_SEARCHED_FOR_CLIPPING + 1]
    at_rail = rows.piece.windows(reaching * rows.length, rows.length) == rail
    return int(np.count_nonzero(at_rail[:, 1:] & at_rail[:, :-1]))


def _lattice_step(samples: Samples) -> float:
    """The spacing of the values where they lie on a grid, which can be coarser than the header says."""
    gaps = np.diff(np.sort(samples).astype(np.float64))
    gaps = gaps[gaps > 0]
    if len(gaps) < 2:
        return 0.0
    multiples = gaps / gaps.min()
    return float(gaps.min()) if np.mean(np.abs(multiples - np.rint(multiples)) < 0.1) > 0.9 else 0.0
