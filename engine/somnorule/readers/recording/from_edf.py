"""EDF, EDF+ and BDF recordings."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from somnorule.errors import InputError
from somnorule.files import limits
from somnorule.files.wording import length_text
from somnorule.readers.edf.annotations import Annotations, read_annotations
from somnorule.readers.edf.header import EdfHeader, LeadHeader
from somnorule.readers.edf.samples import decode_lead, gain_of
from somnorule.readers.recording.stored import StoredLead, StoredRecording
from somnorule.readers.scoring.formats.edf_plus import scoring_from_annotations
from somnorule.values.signal import Piece
from somnorule.values.spans import Spans
from somnorule.values.time import SECOND

_JITTER_SECONDS = 0.002
# A file that calls itself continuous may round its records' times coarsely.
_JITTER_IF_CONTINUOUS = 1.0


class _Runs(NamedTuple):
    """Records that follow each other without a gap: the number of each run's first, and its time."""

    first_records: NDArray[np.int64]
    onsets: NDArray[np.int64]


def read_recording(header: EdfHeader) -> StoredRecording:
    if not header.signals:
        remedy = "If it is a scoring, give it after -s."
        raise InputError.at(header.path, None, "holds annotations but no signal", remedy)
    if not header.record_seconds:
        raise InputError.at(header.path, "header", "its records last 0 s", "Export the recording again.")
    annotations = read_annotations(header)
    runs = _find_runs(header, annotations)
    lengths = np.diff(runs.first_records, append=header.record_count) * header.record_seconds
    spans = Spans(runs.onsets, runs.onsets + np.rint(lengths * SECOND).astype(np.int64))
    return StoredRecording(
        file=str(header.path),
        leads=tuple(_stored_lead(header, lead, runs) for lead in header.signals),
        spans=spans,
        start=header.start.later_by(annotations.first_record_start),
        scoring=scoring_from_annotations(header, annotations),
        notes=(*header.notes, *_gap_notes(header, spans)),
        header_delay=annotations.first_record_start if header.is_discontinuous else 0,
    )


def _find_runs(header: EdfHeader, annotations: Annotations) -> _Runs:
    whole = _Runs(np.zeros(1, np.int64), np.zeros(1, np.int64))
    starts = annotations.record_starts
    if starts is None:
        starts = np.full(header.record_count, np.nan)
    jitter = _JITTER_SECONDS if header.is_discontinuous else _JITTER_IF_CONTINUOUS
    pauses = np.diff(starts) - header.record_seconds
    faulty = np.flatnonzero(~(pauses >= -min(jitter, header.record_seconds / 2)))
    if len(faulty) and header.is_discontinuous:
        cause = "its start time is missing or lies before the end of the record before it"
        raise InputError.at(header.path, f"record {faulty[0] + 2}", cause, "Export the recording again.")
    firsts = np.r_[0, np.flatnonzero(pauses > jitter) + 1]
    if len(faulty) or len(firsts) == 1:
        return whole
    limits.refuse_above(limits.GAPS, len(firsts) - 1, "gaps", header.path)
    drifts = starts[firsts[1:]] - starts[firsts[:-1]] - np.diff(firsts) * header.record_seconds
    firsts = firsts[np.r_[True, drifts > jitter]]
    return _Runs(firsts, np.rint((starts[firsts] - starts[0]) * SECOND).astype(np.int64))


def _gap_notes(header: EdfHeader, spans: Spans) -> list[str]:
    if len(spans) == 1:
        return []
    gaps = "a gap" if len(spans) == 2 else f"{len(spans) - 1} gaps, in all"
    missing = length_text(int(spans.end[-1]) - spans.total)
    return [f"{header.path.name} has {gaps} of {missing}. Times are true, and nothing runs across a gap."]


def _stored_lead(header: EdfHeader, lead: LeadHeader, runs: _Runs) -> StoredLead:
    rate = round(lead.samples_per_record / header.record_seconds, 9) or 1 / header.record_seconds
    decode = partial(_decode_pieces, header, lead, runs, rate)
    return StoredLead(lead.label, lead.unit, rate, decode, step=abs(gain_of(lead) or 0.0))


def _decode_pieces(header: EdfHeader, lead: LeadHeader, runs: _Runs, rate: float, scale: float) -> tuple[Piece, ...]:
    samples = decode_lead(header, lead, scale)
    edges = [*(runs.first_records * lead.samples_per_record).tolist(), len(samples)]
    parts = [samples[first:last] for first, last in pairwise(edges)]
    return tuple(Piece(onset, rate, part) for onset, part in zip(runs.onsets.tolist(), parts, strict=True))
