"""Leads that are read in %, such as the oxygen saturation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from somnorule.files.wording import quoted
from somnorule.values.night import LeadReading
from somnorule.values.quantity import Missing
from somnorule.values.signal import Channel

_LARGEST_FRACTION = 1.005


def read_in_percent(read: Callable[[], LeadReading], label: str, plausible: tuple[float, float] | None) -> LeadReading:
    """Headers state anything for such a lead, or nothing, so its usual level decides."""
    reading = read()
    if isinstance(reading.channel, Missing):
        return reading
    channel, notes = reading.channel, reading.notes
    level = _usual_level(channel)
    if plausible and level <= _LARGEST_FRACTION and plausible[0] <= 100 * level:
        channel = channel.map(lambda piece: piece.with_samples(piece.samples * np.float32(100)))
        level, notes = 100 * level, (*notes, f"Lead {quoted(label)} holds fractions of 1; they were read as %.")
    if plausible and not plausible[0] <= level <= plausible[1]:
        bounds = f"{plausible[0]:g} to {plausible[1]:.0f} %"
        reason = f"lead {quoted(label)} is usually at {level:.3g}, not within {bounds}; check that it is the right lead"
        return LeadReading(Missing(reason), faults=("implausible level",))
    return reading._replace(channel=replace(channel, unit="%"), notes=notes)


def _usual_level(channel: Channel) -> float:
    """The upper quartile, about one sample a second. A probe that is off reads 0, or nearly, and does not count."""
    stride = max(round(channel.rate), 1)
    samples = np.concatenate([piece.samples[::stride] for piece in channel.pieces])
    on = samples[samples > 0.2]
    return float(np.percentile(on if len(on) else samples, 75))
