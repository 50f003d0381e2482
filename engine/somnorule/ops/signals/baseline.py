"""The op that gives a level which follows the night."""

import numpy as np
from pydantic import Field

from somnorule.dsp.sliding import centred, centred_percentile, ranked, trailing_percentile
from somnorule.ops.base import Context, SignalOp
from somnorule.ops.settings import Length, Percentage, Switch
from somnorule.ops.signals.amplitude import samples_in
from somnorule.values.signal import Piece, Samples, Signal
from somnorule.values.time import SECOND


class Baseline(SignalOp):
    """A level that follows the night, as one value a second, such as the resting level under an envelope.

    It is a percentile of the seconds' medians in a sliding window. A low percentile of a centred window is late to
    see a rise and early to see a fall, so the result is widened by just that much: a step in rest stays in place.
    """

    name = "baseline"
    example = """
        inputs: {oxygen: {channels: [spo2]}}
        steps:
          usual: {op: baseline, of: oxygen, window: 1 min, percentile: 50 %, trailing: true}
          lowered: {op: scale, of: usual, plus: -3 %}
          dips: {op: threshold, of: oxygen, below: lowered, emit: dip}
        signals: {spo2: {level: 96 %, ramps: [70+0 92 %, 80+0 96 %]}}
        events: {dip: {at: [70+10]}}
    """
    window: Length = Field(description="The window's length. Activity that fills most of it becomes rest.")
    percentile: Percentage = Field(25.0, description="The share of the window that lies under the level.")
    trailing: Switch = Field(
        False,
        description="Take the window that ends where each second begins, so that only the past counts. "
        "At the start of the recording and after a gap, it is the seconds so far.",
    )

    def run(self, context: Context) -> Signal:
        return context[self.of].map(self._baseline)

    def _baseline(self, piece: Piece) -> Piece:
        size = samples_in(SECOND, piece.rate, piece.length)

        def medians(samples: Samples, first: int) -> Samples:
            return ranked(samples[: len(samples) // size * size].reshape(-1, size), 50)

        seconds = piece.in_blocks(medians, thinning=size).samples
        width = samples_in(self.window, piece.rate / size, len(seconds))
        if piece.length % size == 0:
            return Piece(piece.start, piece.rate / size, self._level(seconds, width))
        # The last second is incomplete.
        if self.trailing:
            return Piece(piece.start, piece.rate / size, self._level(np.pad(seconds, (0, 1), "edge"), width))
        return Piece(piece.start, piece.rate / size, np.pad(self._level(seconds, width), (0, 1), "edge"))

    def _level(self, seconds: Samples, width: int) -> Samples:
        if self.trailing:
            return trailing_percentile(seconds, width, self.percentile)
        width |= 1
        lag = max(round(width * (50 - self.percentile) / 100), 0)
        return centred(np.maximum, centred_percentile(seconds, width, self.percentile), 2 * lag + 1)
