"""One lead's share of an EDF file's records, read a stretch at a time, so that no lead is ever held whole."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from somnorule.errors import InputError
from somnorule.files.limits import MEBIBYTE
from somnorule.files.read import opened
from somnorule.readers.edf.header import EdfHeader, LeadHeader
from somnorule.values.blocks import Samples, Source

Bytes = NDArray[np.uint8]
_CHUNK = MEBIBYTE
_WORTH_A_SEEK = 64 * 1024
# Reading a lead passes over all the others. With less than this share of the file, a copy is cheaper to read again.
_SHARE_WORTH_READING_AGAIN = 1 / 8


def read_chunks(header: EdfHeader, place: range) -> Iterator[Bytes]:
    """The bytes at `place` in each record, a record to a row."""
    per_chunk = max(_CHUNK // len(place), 1)
    for first in range(0, header.record_count, per_chunk):
        yield np.ascontiguousarray(_read_records(header, place, first, min(per_chunk, header.record_count - first)))


def _read_records(header: EdfHeader, place: range, first: int, count: int) -> Bytes:
    size = header.record_size
    at_once = 1 if size - len(place) > _WORTH_A_SEEK else min(max(_CHUNK // size, 1), count)
    buffer = np.empty((at_once - 1) * size + len(place), np.uint8)
    rows = np.ndarray((at_once, len(place)), np.uint8, buffer, strides=(size, 1))
    chunk = rows if at_once == count else np.empty((count, len(place)), np.uint8)
    with opened(header.path) as stream:
        for row in range(0, count, at_once):
            wanted = min(at_once, count - row)
            length = (wanted - 1) * size + len(place)
            stream.seek(header.size + (first + row) * size + place.start)
            if stream.readinto(buffer.data[:length]) < length:
                raise InputError.at(header.path, None, "shrank while it was read", "Copy it again.")
            if chunk is not rows:
                chunk[row : row + wanted] = rows[:wanted]
    return chunk


def gain_of(lead: LeadHeader) -> float | None:
    """The physical size of one count, negative for an inverted range. None where the ranges give none."""
    low, high, lowest_count, highest_count = lead.ranges
    if not (abs(high - low) > 0 and abs(highest_count - lowest_count) >= 1):
        return None
    return (high - low) / (highest_count - lowest_count)


def decode_lead(header: EdfHeader, lead: LeadHeader, scale: float) -> Source:
    """The lead's physical values, times `scale`. They are read from the file when they are asked for."""
    gain = gain_of(lead)
    if gain is None:
        raise InputError.at(
            header.path,
            f"lead '{lead.label}'",
            "its physical or digital range is unreadable or has no width, so its samples have no size",
            "Export the recording again, or choose another lead with --channel.",
        )
    zero = lead.ranges[2] - lead.ranges[0] / gain

    def read(first: int, last: int) -> Samples:
        samples = _stored_counts(header, lead, first, last)
        with np.errstate(over="ignore", invalid="ignore"):
            samples -= np.float32(zero)
            samples *= np.float32(gain * scale)
        return samples

    is_stored = len(lead.record_bytes) >= _SHARE_WORTH_READING_AGAIN * header.record_size
    return Source(header.record_count * lead.samples_per_record, read, is_stored)


def _stored_counts(header: EdfHeader, lead: LeadHeader, first: int, last: int) -> Samples:
    record, skipped = divmod(first, lead.samples_per_record)
    count = (last - 1) // lead.samples_per_record + 1 - record
    place = lead.record_bytes
    if count == 1:
        # A record may be as long as the night.
        place, skipped = place[skipped * header.sample_bytes :][: (last - first) * header.sample_bytes], 0
    counts = _counts(_read_records(header, place, record, count), header.sample_bytes)
    return counts.astype(np.float32).ravel()[skipped : skipped + last - first]


def _counts(records: Bytes, sample_bytes: int) -> NDArray[np.signedinteger]:
    if sample_bytes == 2:
        return records.view("<i2")
    # BDF's three bytes go to the top of four, so that shifting them back down keeps the sign.
    widened = np.zeros((records.size // 3, 4), np.uint8)
    widened[:, 1:] = records.reshape(-1, 3)
    counts: NDArray[np.int32] = widened.view("<i4").ravel() >> 8
    return counts
