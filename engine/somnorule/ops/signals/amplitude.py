"""Ops that turn a signal into its amplitude, or change its size."""

from typing import Literal

import numpy as np
from pydantic import Field

from somnorule.dsp.sliding import by_blocks, sliding, with_mirrored_ends
from somnorule.ops.base import Context, SignalOp
from somnorule.ops.core.shapes import SettingError, Shape, Shapes, known_of, require_unit
from somnorule.ops.settings import Amount, AmountOrStep, Length, Number, Switch, Time
from somnorule.values.signal import Piece, Samples, Signal
from somnorule.values.time import SECOND


def samples_in(time: int, rate: float, most: int) -> int:
    return max(min(round(time * rate / SECOND), most), 1)


class Rectify(SignalOp):
    """The absolute value of each sample."""

    name = "rectify"
    example = """
        inputs: {chin: {channels: [chin]}}
        steps:
          size: {op: rectify, of: chin}
          swings: {op: threshold, of: size, above: 30 uV, emit: swing}
        signals: {chin: {ramps: [20+0 -50 uV, 21+0 0 uV]}}
        events: {swing: {at: [20+1]}}
    """

    def run(self, context: Context) -> Signal:
        return context[self.of].map(lambda piece: piece.pointwise(np.abs))


class Envelope(SignalOp):
    """The amplitude in a window that slides along the signal."""

    name = "envelope"
    example = """
        inputs: {chin: {channels: [chin]}}
        steps:
          amplitude: {op: envelope, of: chin, window: 0.1 s, sharp_edges: true}
          bursts: {op: threshold, of: amplitude, above: 5 uV, emit: burst}
        signals: {chin: {bursts: [20+2 30 uV]}}
        events: {burst: {at: [20+2], within: 0.02 s}}
    """
    shown_as = "amplitude"
    window: Length = Field(description="The window's length.")
    measure: Literal["rms", "mean", "maximum", "range"] = Field(
        "rms",
        description="The root mean square, the mean absolute value, the largest value, "
        "or the largest less the smallest.",
    )
    step: Time = Field(0, description="Give one value per step (at most), instead of one per sample.")
    sharp_edges: Switch = Field(
        False,
        description="Take the lower of the window that ends here and the one that starts here. "
        "A centred window widens a burst by its own length; this keeps the burst's edges where they are.",
    )

    @property
    def works_by_piece(self) -> bool:
        return True

    def run(self, context: Context) -> Signal:
        return context[self.of].map(self._envelope)

    def _envelope(self, piece: Piece) -> Piece:
        size = max(min(int(min(self.step, self.window) * piece.rate / SECOND + 1e-6), piece.length), 1)
        width = samples_in(self.window, piece.rate / size, piece.length // size)
        if self.measure == "range" and width * size == 1:
            # One sample has no range, so a slow lead would seem never to move.
            width = 2
        return piece.in_blocks(lambda samples, _: self._level(samples, size, width), width * size, thinning=size)

    def _level(self, samples: Samples, size: int, width: int) -> Samples:
        """One value for each step of `size` samples, from a window of `width` steps."""
        ends = (width - 1, width - 1) if self.sharp_edges else (width // 2, (width - 1) // 2)

        def windows(combine: np.ufunc, prepare: np.ufunc) -> Samples:
            steps = by_blocks(combine, samples, size, prepare)
            return sliding(combine, with_mirrored_ends(steps, *ends), width)

        if self.measure == "range":
            level = windows(np.maximum, np.positive) - windows(np.minimum, np.positive)
        elif self.measure == "maximum":
            level = windows(np.maximum, np.positive)
        else:
            level = windows(np.add, np.square if self.measure == "rms" else np.abs)
        if self.sharp_edges:
            level = np.minimum(level[: len(level) - width + 1], level[width - 1 :])
        if self.measure in ("rms", "mean"):
            level /= width * size
        return np.sqrt(level, out=level) if self.measure == "rms" else level


class Scale(SignalOp):
    """Multiply a signal, add to it, round it and clip it, in that order. It makes a threshold from a resting level."""

    name = "scale"
    example = """
        inputs: {oxygen: {channels: [spo2]}}
        steps:
          whole: {op: scale, of: oxygen, round_to: 1 %, at_most: 100 %}
          low: {op: threshold, of: whole, below: 90 %, emit: low}
        signals: {spo2: {level: 89.99 %, ramps: [20+0 88 %, 30+0 95 %]}}
        events: {low: {at: [20+10]}}
    """
    times: Number = Field(1.0, description="The factor.")
    plus: AmountOrStep | None = Field(None, description="What to add: an amount, or a step that gives one.")
    round_to: Amount | None = Field(
        None,
        description="Round to a multiple of this. An EDF file may hold a saturation of 93 % as 93.0007, "
        "and a fall from 96 % is then short of 3 points.",
    )
    at_least: AmountOrStep | None = Field(None, description="Raise lower values to this.")
    at_most: AmountOrStep | None = Field(None, description="Lower higher values to this.")

    def shape(self, shapes: Shapes) -> Shape:
        for setting in ("plus", "round_to", "at_least", "at_most"):
            require_unit(known_of(getattr(self, setting), shapes), shapes[self.of].unit, setting)
        if self.round_to and self.round_to.value <= 0:
            raise SettingError("round_to", f"'{self.round_to}' is not above zero", "Write a larger value.")
        return shapes[self.of]

    def run(self, context: Context) -> Signal:
        plus = _value_of(self.plus, context, 0.0)
        lowest = _value_of(self.at_least, context, -np.inf)
        highest = _value_of(self.at_most, context, np.inf)

        def scaled(samples: Samples) -> Samples:
            samples = samples * self.times + plus
            if self.round_to:
                samples = (np.rint(samples / np.float64(self.round_to.value)) * self.round_to.value).astype(np.float32)
            return samples.clip(lowest, highest)

        return context[self.of].map(lambda piece: piece.pointwise(scaled))


def _value_of(setting: AmountOrStep | None, context: Context, default: float) -> float:
    if setting is None:
        return default
    return context[setting].value if isinstance(setting, str) else setting.value
