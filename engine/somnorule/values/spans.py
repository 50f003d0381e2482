"""Stretches of time, as sorted intervals that neither overlap nor touch."""

from dataclasses import dataclass, replace

import numpy as np

from somnorule.errors import InputError
from somnorule.values.events import Events, Indices, Mask, Times

MAX_WINDOWS = 10_000_000
_FOREVER = 2**60


@dataclass(frozen=True, eq=False)
class Spans:
    onset: Times
    end: Times

    @classmethod
    def merging(cls, onset: Times, end: Times) -> "Spans":
        lasting = end > onset
        order = np.argsort(onset[lasting], kind="stable")
        onset, reach = onset[lasting][order], np.maximum.accumulate(end[lasting][order])
        if not len(onset):
            return cls(onset, reach)
        apart = onset[1:] > reach[:-1]
        return cls(onset[np.append(True, apart)], reach[np.append(apart, True)])

    @classmethod
    def of(cls, events: Events) -> "Spans":
        return cls.merging(events.onset, events.end)

    def __len__(self) -> int:
        return len(self.onset)

    @property
    def total(self) -> int:
        return int((self.end - self.onset).sum())

    def index_at(self, times: Times) -> Times:
        """The span that holds each time, or -1. A span holds its onset but not its end."""
        index = np.searchsorted(self.onset, times, side="right") - 1
        return np.where(times < np.append(self.end, -_FOREVER)[index], index, -1)

    def holds(self, times: Times) -> Mask:
        return self.index_at(times) >= 0

    def time_within(self, onset: Times, end: Times) -> Times:
        """How much of each interval these spans cover."""
        return self._time_before(end) - self._time_before(onset)

    def intersection(self, other: "Spans") -> "Spans":
        edges = np.sort(np.concatenate([self.onset, self.end, other.onset, other.end]))
        shared = self.holds(edges[:-1]) & other.holds(edges[:-1])
        return Spans.merging(edges[:-1][shared], edges[1:][shared])

    def complement(self) -> "Spans":
        return Spans(np.r_[-_FOREVER, self.end], np.r_[self.onset, _FOREVER])

    def _time_before(self, times: Times) -> Times:
        started = np.searchsorted(self.onset, times, side="right")
        lengths = np.r_[0, np.cumsum(self.end - self.onset)]
        unfinished = np.where(started > 0, np.maximum(np.r_[0, self.end][started] - times, 0), 0)
        elapsed: Times = lengths[started] - unfinished
        return elapsed


def label_at(events: Events, times: Times) -> list[str]:
    """The label of the event under each time, or "". The events must not overlap, as in a hypnogram."""
    labels = np.append(events.label, "")[Spans(events.onset, events.end).index_at(times)]
    return [str(label) for label in labels]


def cut_to(events: Events, time: Spans) -> tuple[Events, Indices]:
    """The parts of the events that lie in `time`, and the rows that have any. A moment stays if `time` holds it."""
    first = np.searchsorted(time.end, events.onset, "right")
    last = np.searchsorted(time.onset, np.maximum(events.end, events.onset + 1))
    parent, place = _numbered(np.maximum(last - first, 0))
    parts, span = events.take(parent), first[parent] + place
    onset, end = np.maximum(parts.onset, time.onset[span]), np.minimum(parts.end, time.end[span])
    cut = Events.build(onset, end, parts.label, parts.channel, parts.columns)
    return replace(cut, leads=events.leads, classes=events.classes), np.flatnonzero(last > first)


def windows_in(
    events: Events, length: int, step: int, recorded: Spans | None, name: str = "", partial: bool = False
) -> Events:
    """The whole windows in each event that were recorded throughout. `name` is the step that wants them.

    With `partial`, also those that the event's end or a gap cuts short.
    """
    shortest = 1 if partial else length
    counts = np.maximum((events.end - events.onset - shortest) // step + 1, 0)
    if counts.sum() > MAX_WINDOWS:
        cause = f"it would make over the limit of {MAX_WINDOWS:,} windows"
        raise InputError.at("", f"step '{name}'" if name else None, cause, "Use a longer window or step.")
    parent, place = _numbered(counts)
    onset = events.onset[parent] + step * place
    end = np.minimum(onset + length, events.end[parent])
    windows = Events.build(onset, end, events.label[parent], events.channel[parent])
    if recorded is not None and not partial:
        windows = windows.take(recorded.time_within(windows.onset, windows.end) == length)
    return replace(windows, leads=events.leads)


def _numbered(counts: Times) -> tuple[Indices, Indices]:
    """For so many parts of each row: each part's row, and its place among that row's parts."""
    parent = np.repeat(np.arange(len(counts)), counts)
    return parent, np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
