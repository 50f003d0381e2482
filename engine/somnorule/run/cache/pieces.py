"""When a stage is corrected, one period of a cropped signal changes. The other periods need not be computed again."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from somnorule.files.scratch import stored, stored_channel
from somnorule.ops.base import Context, Op
from somnorule.ops.settings import Value
from somnorule.run.apply import apply
from somnorule.values.quantity import Missing
from somnorule.values.signal import Channel, Piece, Signal
from somnorule.values.spans import Spans
from somnorule.values.warnings import FigureWarning

Values = Mapping[str, Value]

_MOST_PIECES = 240
"""Of all a step's leads together. Beyond this, the pieces are brief, and computing them one by one gains nothing."""


class _Part(NamedTuple):
    """What a step made of one stretch."""

    value: Value
    notes: list[str]
    warnings: list[FigureWarning]


class PieceCache:
    """A piece that did not change stays the same object from step to step, and is known by that."""

    def __init__(self) -> None:
        self._pieces: dict[str, dict[Hashable, Piece]] = defaultdict(dict)
        self._parts: dict[str, dict[Hashable, _Part]] = defaultdict(dict)

    def apply(self, key: str, op: Op, context: Context, store: bool) -> Value:
        """As `apply`, for the step with this key. With `store`, what it gives is computed now."""
        stretches = _stretches(context.values) if op.works_by_piece else []
        if stretches:
            return self._by_stretches(key, op, context, stretches, store)
        value = apply(op, context)
        source = context.values.get(op.subject or "")
        if op.shown_as == "cropped" and isinstance(value, Signal) and isinstance(source, Signal):
            is_few = len(_pieces_in({key: value})) <= _MOST_PIECES
            return self._with_known_pieces(key, value, source, store) if is_few else value
        return value

    def _with_known_pieces(self, key: str, cropped: Signal, source: Signal, store: bool) -> Signal:
        earlier, now = self._pieces[key], dict[Hashable, Piece]()

        def known(lead: Channel, piece: Piece) -> Piece:
            place = (source.channel_for(lead.name), piece.start, piece.length)
            alone = replace(lead, pieces=(piece,))
            now[place] = earlier.get(place) or (stored_channel(alone) if store else alone).pieces[0]
            return now[place]

        self._pieces[key] = now
        return Signal(tuple(lead.map(partial(known, lead)) for lead in cropped.channels))

    def _by_stretches(self, key: str, op: Op, context: Context, stretches: list[Values], store: bool) -> Value:
        earlier = self._parts[key]
        places = [_pieces_in(values) for values in stretches]
        parts = [
            earlier.get(place) or _computed(op, replace(context, values=values), store)
            for place, values in zip(places, stretches, strict=True)
        ]
        self._parts[key] = dict(zip(places, parts, strict=True))
        signals = [part.value for part in parts if isinstance(part.value, Signal)]
        if len({signal.names for signal in signals}) != 1 or len(signals) < len(parts):
            return apply(op, context)
        context.notes.extend(dict.fromkeys(note for part in parts for note in part.notes))
        context.warnings.extend(dict.fromkeys(warning for part in parts for warning in part.warnings))
        return Signal(tuple(map(_end_to_end, zip(*(signal.channels for signal in signals), strict=True))))


def _computed(op: Op, context: Context, store: bool) -> _Part:
    context = replace(context, notes=[], warnings=[])
    value = apply(op, context)
    return _Part(stored(value) if store and isinstance(value, Signal) else value, context.notes, context.warnings)


def _end_to_end(leads: tuple[Channel, ...]) -> Channel:
    return replace(leads[0], pieces=tuple(piece for lead in leads for piece in lead.pieces))


def _leads_in(values: Values) -> list[Channel]:
    return [lead for value in values.values() if isinstance(value, Signal) for lead in value.channels]


def _pieces_in(values: Values) -> tuple[Piece, ...]:
    return tuple(piece for lead in _leads_in(values) for piece in lead.pieces)


def _stretches(values: Values) -> list[Values]:
    """The values, cut where no lead has a piece. They must all be signals, with every lead in each stretch."""
    pieces = _pieces_in(values)
    if not 0 < len(pieces) <= _MOST_PIECES or not all(isinstance(value, Signal | Missing) for value in values.values()):
        return []
    spans = Spans.merging(np.array([piece.start for piece in pieces]), np.array([piece.end for piece in pieces]))
    stretches: list[Values] = [
        {name: _within(value, onset, end) for name, value in values.items()}
        for onset, end in zip(spans.onset.tolist(), spans.end.tolist(), strict=True)
    ]
    is_whole = sum(len(_pieces_in(stretch)) for stretch in stretches) == len(pieces)
    has_every_lead = all(lead.pieces for stretch in stretches for lead in _leads_in(stretch))
    return stretches if is_whole and has_every_lead else []


def _within(value: Value, onset: int, end: int) -> Value:
    if not isinstance(value, Signal):
        return value
    parts = [tuple(piece for piece in lead.pieces if onset <= piece.start < end) for lead in value.channels]
    return Signal(tuple(replace(lead, pieces=own) for lead, own in zip(value.channels, parts, strict=True)))
