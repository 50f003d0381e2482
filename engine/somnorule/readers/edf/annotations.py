"""The annotation leads of EDF+ and BDF+: when each record starts, and what was marked."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from somnorule.errors import InputError
from somnorule.files import limits
from somnorule.readers.edf.header import EdfHeader, decode_text
from somnorule.readers.edf.samples import Bytes, read_chunks
from somnorule.values.time import SECOND, microseconds

_END_OF_TEXT = 0x14
_LONGEST_NUMBER = 32
_NUMBER = rb"[0-9]{1,12}(?:[.,][0-9]{0,30})?(?:[eE]-[0-9]{1,2})?"
_TIMING = re.compile(rb" *([+-]?%s)(?:\x15\+?(%s)?)?" % (_NUMBER, _NUMBER))
# Some recorders leave out the NUL between a record's time and its first annotation.
_RUN_TOGETHER = re.compile(rb"\x14\x14(?=[+-][0-9.]+[\x14\x15][^\0])")


class Annotation(NamedTuple):
    record: int
    onset: int
    duration: int | None
    text: str


class Annotations(NamedTuple):
    """Times count from the header's start. `record_starts` is in seconds, NaN where a record has none."""

    record_starts: NDArray[np.float64] | None
    entries: list[Annotation]

    @property
    def first_record_start(self) -> int:
        if self.record_starts is None or np.isnan(self.record_starts[0]):
            return 0
        return microseconds(float(self.record_starts[0]))


def read_annotations(header: EdfHeader) -> Annotations:
    leads = [lead for lead in header.leads if lead.holds_annotations and lead.samples_per_record]
    starts: list[NDArray[np.float64]] = []
    marked: list[tuple[int, bytes]] = []
    texts = size = 0
    for lead in leads:
        limits.refuse_above(limits.SCORING_BYTES, len(lead.record_bytes), "bytes of annotations", header.path)
        first, keeps_time = 0, lead is leads[0]
        for chunk in read_chunks(header, lead.record_bytes):
            counts = np.count_nonzero(chunk == _END_OF_TEXT, axis=1)
            if keeps_time:
                starts.append(_record_starts(chunk))
                counts -= 2 * ~np.isnan(starts[-1])
            texts += int(np.maximum(counts, 0).sum())
            size += int(np.count_nonzero(chunk[counts > 0]))
            limits.refuse_above(limits.SCORING_ROWS, texts // 2, "annotations or more", header.path)
            limits.refuse_above(limits.SCORING_BYTES, size, "bytes of annotations or more", header.path)
            rows = np.flatnonzero(counts > 0).tolist()
            marked += [(first + row + 1, chunk[row].tobytes().rstrip(b"\0")) for row in rows]
            first += len(chunk)
    entries = [entry for record, content in marked for entry in _parse(content, record, header)]
    return Annotations(np.concatenate(starts) if starts else None, entries)


def _record_starts(chunk: Bytes) -> NDArray[np.float64]:
    """A record opens with its time and an empty text: +30.5, 0x14, 0x14."""
    width = min(chunk.shape[1], _LONGEST_NUMBER)
    digits = np.pad(chunk[:, :width], ((0, 0), (0, 1)))
    ends, rows = np.argmax(digits == _END_OF_TEXT, axis=1), np.arange(len(chunk))
    following = digits[rows, ends + 1]
    is_timed = (ends > 0) & ((following == _END_OF_TEXT) | (following == 0))
    digits[np.arange(width + 1) >= ends[:, None]] = 0
    digits[digits == ord(",")] = ord(".")
    texts = np.where(is_timed, digits.view(f"S{width + 1}")[:, 0], b"nan").tolist()
    starts = np.fromiter(map(_seconds_or_nan, texts), np.float64, len(texts))
    return np.where(np.abs(starts) <= limits.LONGEST_TIME / SECOND, starts, np.nan)


def _seconds_or_nan(text: bytes) -> float:
    try:
        return float(text.partition(b"\x15")[0])
    except ValueError:
        return np.nan


def _parse(content: bytes, record: int, header: EdfHeader) -> Iterator[Annotation]:
    for entry in re.finditer(rb"[^\0]+", _RUN_TOGETHER.sub(b"\x14\x14\0", content)):
        timing, *texts = entry[0].split(b"\x14")
        if not any(texts):
            continue
        match = _TIMING.fullmatch(timing)
        if match is None:
            cause = "an annotation has no readable onset or duration"
            raise InputError.at(header.path, f"record {record}", cause, "Export the file again.")
        onset, duration = (
            None if number is None else microseconds(number.replace(b",", b".").decode()) for number in match.groups()
        )
        yield from (Annotation(record, onset or 0, duration, decode_text(text)) for text in texts if text.strip())
