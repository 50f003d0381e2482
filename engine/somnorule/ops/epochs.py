"""Ops that lay a grid over the whole recording, and take stretches out of a signal."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from somnorule.ops.base import Context, Op, SignalOp
from somnorule.ops.settings import EventsRef, Length
from somnorule.ops.shapes import Shape, Shapes
from somnorule.values.events import Events, Times
from somnorule.values.quantity import Missing
from somnorule.values.signal import Channel, Signal
from somnorule.values.spans import Spans
from somnorule.values.time import SECOND


class Epochs(Op):
    """Cut the whole recording into windows, scored or not. Only those that were recorded throughout are made.

    They lie on the hypnogram's grid where the night has one, and otherwise count from the recording's start.
    If the hypnogram has several grids, each stretch between gaps takes the one that covers most of it.
    """

    name = "epochs"
    length: Length = Field(ge=SECOND, description="The length of a window, 1 s or more.")

    def shape(self, shapes: Shapes) -> Shape:
        return Shape.events()

    def run(self, context: Context) -> Events | Missing:
        if (recorded := context.recorded) is None:
            return Missing("there is no recording")
        hypnogram = context.night.hypnogram
        spans = zip(recorded.onset.tolist(), recorded.end.tolist(), strict=True)
        onsets = np.concatenate([self._onsets(hypnogram, onset, end) for onset, end in spans])
        return Events.build(onsets, onsets + self.length)

    def _onsets(self, hypnogram: Events, onset: int, end: int) -> Times:
        first = onset + (self._phase(hypnogram, onset, end) - onset) % self.length
        return np.arange(first, end - self.length + 1, self.length, dtype=np.int64)

    def _phase(self, hypnogram: Events, onset: int, end: int) -> int:
        if not len(hypnogram):
            return 0
        overlap = np.maximum(np.minimum(hypnogram.end, end) - np.maximum(hypnogram.onset, onset), 0)
        phases, runs = np.unique(hypnogram.onset % self.length, return_inverse=True)
        weights = overlap if overlap.any() else hypnogram.end - hypnogram.onset
        return int(phases[np.bincount(runs, weights).argmax()])


class Cut(SignalOp):
    """Take the time of some events out of a signal. Later steps treat it as a gap, so no filter rings across it."""

    name = "cut"
    out: EventsRef = Field(description="The events. One on a lead is cut from that lead; one on none, from all.")

    def run(self, context: Context) -> Signal | Missing:
        events = context[self.out]
        channels = [_without(lead, events.take(events.bearing_on(lead.name))) for lead in context[self.of].channels]
        left = tuple(channel for channel in channels if channel.pieces)
        return Signal(left) if left else Missing(f"nothing of '{self.of}' is left outside '{self.out}'")


def _without(channel: Channel, events: Events) -> Channel:
    if not len(events):
        return channel
    spans = Spans.of(events)
    between = zip(
        [channel.pieces[0].start, *spans.end.tolist()], [*spans.onset.tolist(), channel.pieces[-1].end], strict=True
    )
    return replace(channel, pieces=tuple(part for onset, end in between for part in channel.between(onset, end)))
