"""Ops that cut time into windows, and move between events and signals."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from somnorule.errors import InputError
from somnorule.ops.base import Context, Op, SignalOp
from somnorule.ops.relations import Margins
from somnorule.ops.settings import EventsRef, LeadsRef, Length, SignalRef, Time
from somnorule.ops.shapes import SettingError, Shape, Shapes, require_unit
from somnorule.values.events import Events, text_column
from somnorule.values.quantity import Missing
from somnorule.values.signal import Channel, Piece, Signal
from somnorule.values.spans import Spans
from somnorule.values.time import SECOND

MAX_WINDOWS = 10_000_000
_HELD_RATE = 10.0


class Windows(Op):
    """Cut each event into windows from its onset on, such as epochs. They keep its label and channel.

    Only whole windows that were recorded throughout are made.
    """

    name = "windows"
    of: EventsRef = Field(description="The events to cut.")
    length: Length = Field(description="The length of a window.")
    step: Length | None = Field(None, description="The time from one onset to the next. By default `length`.")

    def shape(self, shapes: Shapes) -> Shape:
        return replace(Shape.events(shapes[self.of].roles), labels=shapes[self.of].labels)

    def run(self, context: Context) -> Events:
        events, step = context[self.of], self.step or self.length
        counts = np.maximum((events.end - events.onset - self.length) // step + 1, 0)
        if counts.sum() > MAX_WINDOWS:
            cause = f"it would make over the limit of {MAX_WINDOWS:,} windows"
            raise InputError.at("", f"step '{context.step}'", cause, "Use a longer window or step.")
        parent = np.repeat(np.arange(len(events)), counts)
        onset = events.onset[parent] + step * (np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent])
        windows = Events.build(onset, onset + self.length, events.label[parent], events.channel[parent])
        if (recorded := context.recorded) is not None:
            windows = windows.take(recorded.time_within(windows.onset, windows.end) == self.length)
        return replace(windows, leads=events.leads)


class PerLead(Op):
    """A copy of each event for each lead, so that later steps can treat the leads apart."""

    name = "per_lead"
    of: EventsRef = Field(description="The events, such as the REM periods.")
    leads_of: LeadsRef = Field(description="A signal, or events that were detected in one.")

    def shape(self, shapes: Shapes) -> Shape:
        return replace(shapes[self.of], roles=shapes[self.leads_of].roles)

    def run(self, context: Context) -> Events:
        events, source = context[self.of], context[self.leads_of]
        leads = source.names if isinstance(source, Signal) else source.leads or source.channel_names()
        copies = [replace(events, channel=text_column(lead, len(events))) for lead in leads]
        return replace(Events.concatenate(copies), leads=frozenset(leads))


class Widen(Op, Margins):
    """Replace each event by the zone around it."""

    name = "widen"
    of: EventsRef = Field(description="The events.")

    def shape(self, shapes: Shapes) -> Shape:
        return shapes[self.of]

    def run(self, context: Context) -> Events:
        events = context[self.of]
        return Events.build(*self.zones(events), events.label, events.channel, events.columns).succeeding(events)


class Crop(SignalOp):
    """Keep only the parts of a signal during some events, which saves the work on the rest."""

    name = "crop"
    to: EventsRef = Field(description="The events, such as REM sleep.")
    margin: Time = Field(0, description="Time kept on both sides, in which filters can settle.")

    def run(self, context: Context) -> Signal | Missing:
        events = context[self.to]
        spans = Spans.merging(events.onset - self.margin, events.end + self.margin)
        channels = tuple(_cropped(channel, spans) for channel in context[self.of].channels)
        if not all(channel.pieces for channel in channels):
            return Missing(f"nothing was recorded during '{self.to}'")
        return Signal(channels)


def _cropped(channel: Channel, spans: Spans) -> Channel:
    bounds = zip(spans.onset.tolist(), spans.end.tolist(), strict=True)
    parts = (part for onset, end in bounds for part in channel.between(onset, end))
    # Copies, so that the whole lead can be freed.
    return replace(channel, pieces=tuple(part.with_samples(part.samples.copy()) for part in parts))


class Hold(Op):
    """A signal that holds each event's value for as long as the event lasts, to 0.1 s. It serves as a level."""

    name = "hold"
    of: EventsRef = Field(description="The events, each on one lead.")
    column: str = Field(description="The column with the value. An event without one is passed over.")
    elsewhere: SignalRef | None = Field(None, description="A level to keep outside the events. By default none.")

    def shape(self, shapes: Shapes) -> Shape:
        unit = shapes[self.of].number_unit(self.column, "column")
        if not shapes[self.of].roles:
            raise SettingError("of", "these events are on no lead", "Put them on leads with `per_lead`.")
        require_unit(shapes[self.elsewhere] if self.elsewhere else None, unit, "elsewhere")
        return Shape("signal", unit, roles=shapes[self.of].roles)

    def run(self, context: Context) -> Signal | Missing:
        events = context[self.of].take(~np.isnan(context[self.of][self.column]))
        if (base := context.maybe(self.elsewhere)) is None:
            base = Signal(tuple(_blank(events, name, context.shape.unit) for name in events.channel_names()))
        if not base.channels:
            return Missing(f"{self.column} could not be measured anywhere (step '{self.of}')")
        return Signal(tuple(self._held(events.take(events.channel == lead.name), lead) for lead in base.channels))

    def _held(self, events: Events, base: Channel) -> Channel:
        def overlaid(piece: Piece) -> Piece:
            rows = Spans(events.onset, events.end).index_at(piece.times(np.arange(len(piece.samples))))
            values = np.append(events[self.column], np.nan)[rows]
            return piece.with_samples(np.where(rows >= 0, values, piece.samples).astype(np.float32))

        return base.map(overlaid)


def _blank(events: Events, name: str, unit: str) -> Channel:
    spans = Spans.of(events.take(events.channel == name))
    counts = np.maximum((spans.end - spans.onset) * _HELD_RATE // SECOND, 1).astype(int)
    starts = zip(spans.onset.tolist(), counts, strict=True)
    return Channel(
        name,
        unit,
        tuple(Piece(start, _HELD_RATE, np.full(count, np.nan, np.float32)) for start, count in starts),
    )
