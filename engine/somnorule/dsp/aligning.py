"""Read one signal at the samples of another, as when an envelope is compared with a slower level."""

from collections.abc import Iterator, Sequence

import numpy as np

from somnorule.values.blocks import Samples, Source
from somnorule.values.signal import Channel, Piece
from somnorule.values.time import SECOND

# Two starts that mean the same sample have each been rounded to a microsecond, perhaps more than once.
_SAME_MOMENT = 2


def alongside(piece: Piece, other: Channel) -> Iterator[tuple[Piece, Piece]]:
    """Each part of the piece that `other` covers, and `other` at the samples of that part."""
    for steps in other.pieces:
        if steps.start < piece.end and steps.end > piece.start:
            part = piece.between(steps.start, steps.end)
            if part.length:
                yield part, held(steps, part)


def together(channels: Sequence[Channel]) -> Iterator[list[Piece]]:
    """For each stretch of time that all the channels cover, each of them at the samples of the fastest."""
    fastest = max(channels, key=lambda channel: channel.rate)
    parts = list(fastest.pieces)
    for channel in channels:
        parts = [shared for part in parts for shared, _ in alongside(part, channel)]
    for part in parts:
        yield [part if channel is fastest else held_where_known(channel, part) for channel in channels]


def held(steps: Piece, part: Piece) -> Piece:
    """At each sample of `part`, the latest value of `steps`."""
    lead = (part.start - steps.start) * steps.rate / SECOND
    shift = round(lead)
    in_step = steps.rate == part.rate and abs(lead - shift) <= _SAME_MOMENT * steps.rate / SECOND
    if in_step and 0 <= shift <= steps.length - part.length:
        return part.with_samples(steps.source[shift : shift + part.length])

    each = part.rate / steps.rate
    if part.start == steps.start and each.is_integer() and part.length <= each * steps.length:
        return part.with_samples(_repeated(steps, int(each))[: part.length])

    def read(first: int, last: int) -> Samples:
        lowest = min(max(int(lead + first * steps.rate / part.rate) - 1, 0), steps.length - 1)
        values = steps.read(lowest, int(lead + last * steps.rate / part.rate) + 2)
        edges = part.indices(steps.times(np.arange(lowest + 1, lowest + len(values))))
        return np.repeat(values, np.diff(edges.clip(first, last), prepend=first, append=last))

    return part.with_samples(Source(part.length, read))


def _repeated(piece: Piece, times: int) -> Source:
    def read(first: int, last: int) -> Samples:
        values = piece.read(first // times, -(-last // times))
        return values.repeat(times)[first % times :][: last - first]

    return Source(times * piece.length, read)


def held_where_known(other: Channel, piece: Piece) -> Piece:
    """`other` at each sample of the piece, or NaN where it has none."""
    parts = [(int(piece.indices(np.array(part.start))), level) for part, level in alongside(piece, other)]
    if len(parts) == 1 and parts[0][1].length == piece.length:
        return parts[0][1]

    def read(first: int, last: int) -> Samples:
        samples = np.full(last - first, np.nan, np.float32)
        for offset, level in parts:
            values = level.read(first - offset, last - offset)
            place = max(offset - first, 0)
            samples[place : place + len(values)] = values
        return samples

    return piece.with_samples(Source(piece.length, read))


def constant(value: float, length: int) -> Samples:
    """Samples that take no memory."""
    return np.broadcast_to(np.float32(value), (length,))
