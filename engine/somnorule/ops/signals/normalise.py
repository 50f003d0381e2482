"""Ops that take away a signal's unit, by dividing it by its own size."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from somnorule.dsp.sliding import centred_mean
from somnorule.files.scratch import stored
from somnorule.ops.base import Context, SignalOp
from somnorule.ops.core.shapes import Shape, Shapes
from somnorule.ops.settings import Length
from somnorule.ops.signals.amplitude import samples_in
from somnorule.values.signal import Channel, Piece, Samples, Signal


class Normalise(SignalOp):
    """Divide each lead by its largest absolute value in the night. The result has no unit."""

    name = "normalise"
    example = """
        inputs: {chin: {channels: [chin]}}
        steps:
          relative: {op: normalise, of: chin}
          large: {op: threshold, of: relative, above: 0.5, quiet: 0.1 s, emit: large}
        signals: {chin: {bursts: [20+2 100 uV, 40+2 60 uV, 60+2 40 uV]}}
        events: {large: {kept: 2}}
    """

    def shape(self, shapes: Shapes) -> Shape:
        return replace(shapes[self.of], unit="")

    def run(self, context: Context) -> Signal:
        return Signal(tuple(stored(context[self.of]).each(self._normalised)))

    @staticmethod
    def _normalised(channel: Channel) -> Channel:
        peaks = [np.abs(block.samples).max() for piece in channel.pieces for block in piece.blocks()]
        peak = max(peaks) or np.float32(1)
        scaled = channel.map(lambda piece: piece.pointwise(lambda samples: samples / peak))
        return replace(scaled, unit="")


class Standardise(SignalOp):
    """Subtract a running mean, and divide what is left by its running RMS. The result has no unit.

    Many models want their input so. The window is centred, and cut short at the ends of the recording and at gaps.
    A stretch that is flat for the whole window becomes 0. To clip the result, follow it with `scale`.
    """

    name = "standardise"
    example = """
        inputs: {eeg: {channels: [eeg]}}
        steps:
          relative: {op: standardise, of: eeg, window: 1 min}
          outliers: {op: threshold, of: relative, above: 4, quiet: 0.1 s, emit: outlier}
        signals: {eeg: {level: 500 uV, rest: 20 uV, bursts: [60+1 100 uV]}}
        events: {outlier: {at: [60+1], within: 0.1 s}}
    """
    window: Length = Field(description="The window's length.")

    def shape(self, shapes: Shapes) -> Shape:
        return replace(shapes[self.of], unit="")

    def run(self, context: Context) -> Signal:
        standardised = context[self.of].map(self._standardised)
        return Signal(tuple(replace(channel, unit="") for channel in standardised.channels))

    def _standardised(self, piece: Piece) -> Piece:
        width = samples_in(self.window, piece.rate, 2 * piece.length)

        def less_mean(samples: Samples, first: int) -> Samples:
            return (samples - centred_mean(samples, width)).astype(np.float32)

        def over_rms(samples: Samples, first: int) -> Samples:
            rms = np.sqrt(centred_mean(np.square(samples, dtype=np.float64), width))
            return (samples / np.where(rms > 0, rms, 1)).astype(np.float32)

        return piece.in_blocks(less_mean, margin=width // 2).in_blocks(over_rms, margin=width // 2)
