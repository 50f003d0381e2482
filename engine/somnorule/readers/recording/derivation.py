"""Reading a lead, or the difference of two, in microvolts."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from somnorule.files.scratch import stored_channel
from somnorule.readers.recording.quality import Plausible, Quality, judge, measure
from somnorule.readers.recording.stored import StoredLead
from somnorule.values.night import LeadNeeds, LeadReading
from somnorule.values.signal import Channel, Piece

Derivation = tuple[StoredLead, ...]
"""One lead, or two of which the second is subtracted."""


class _Decoded(NamedTuple):
    channel: Channel
    quality: Quality


# By the first lead, and then by the rest of the derivation and the scales. Rulesets thus share one pass over a lead.
_decoded = WeakKeyDictionary[StoredLead, dict[tuple[object, ...], _Decoded]]()


def read_derivation(
    parts: Derivation,
    scales: list[float] | None,
    role: str,
    label: str,
    needs: LeadNeeds,
    plausible: Plausible | None = None,
) -> LeadReading:
    """`plausible` bounds what a lead of this role usually spans, in uV."""
    known = _decoded.setdefault(parts[0], {})
    key = (*map(id, parts), *(scales or ()))
    if key not in known:
        channel = stored_channel(_derived(parts, scales))
        known[key] = _Decoded(channel, _measured(channel, parts, scales))
    return judge(replace(known[key].channel, name=role), known[key].quality, label, needs, plausible)


def faults_of(
    parts: Derivation, scales: list[float] | None, needs: LeadNeeds, plausible: Plausible | None = None
) -> tuple[str, ...]:
    """The `faults` that reading the lead would give. Nothing of it is kept."""
    channel = _derived(parts, scales)
    return judge(channel, _measured(channel, parts, scales), "", needs, plausible).faults


def _derived(parts: Derivation, scales: list[float] | None) -> Channel:
    factors = scales or [1.0] * len(parts)
    with np.errstate(over="ignore", invalid="ignore"):
        pieces = parts[0].decode(factors[0])
        if len(parts) == 2:
            pieces = tuple(map(Piece.less, pieces, parts[1].decode(factors[1])))
    return Channel("", "uV" if scales else "", pieces)


def _measured(channel: Channel, parts: Derivation, scales: list[float] | None) -> Quality:
    factors = scales or [1.0] * len(parts)
    with np.errstate(over="ignore", invalid="ignore"):
        return measure(channel, max(part.step * factor for part, factor in zip(parts, factors, strict=True)))
