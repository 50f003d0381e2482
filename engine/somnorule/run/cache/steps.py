"""Keep the values of steps between runs on one recording, so that a correction reruns only what it changes."""

import hashlib
from typing import NamedTuple

from somnorule.ops.settings import Value
from somnorule.run.cache.pieces import PieceCache
from somnorule.run.schedule import Key, Task, Way
from somnorule.values.events import Column, Events
from somnorule.values.quantity import Missing, Quantity
from somnorule.values.warnings import FigureWarning


class Remembered(NamedTuple):
    value: Value
    how: Way
    notes: list[str]
    warnings: list[FigureWarning]
    absent_leads: dict[str, str]


class RecentSteps:
    """The values that the last two scorings used, by their stamps. So an undo finds all that it needs."""

    def __init__(self) -> None:
        self.pieces = PieceCache()
        self._values: dict[str, Remembered] = {}
        self._used: set[str] = set()
        self._used_before: set[str] = set()

    def __contains__(self, stamp: str) -> bool:
        self._used.add(stamp)
        return stamp in self._values

    def __getitem__(self, stamp: str) -> Remembered:
        return self._values[stamp]

    def __setitem__(self, stamp: str, remembered: Remembered) -> None:
        self._values[stamp] = remembered

    def forget_unused(self) -> None:
        """To be called after each scoring."""
        wanted = self._used | self._used_before
        self._values = {stamp: value for stamp, value in self._values.items() if stamp in wanted}
        self._used_before, self._used = self._used, set()


class Stamps:
    """A step's stamp covers its settings and what it is given. Events count by their content, not their origin."""

    def __init__(self) -> None:
        self._rows: dict[Key, str] = {}
        self._dropped: dict[Key, str] = {}

    def of(self, task: Task) -> str | None:
        """None for a step that reads the scoring, which a correction may have changed."""
        if not task.needs and task.choice is None:
            return None
        parts = [task.step.key, task.how, task.edit.key if task.edit else ""]
        for need in task.needs.values():
            parts.append(self._rows[need.key])
            if task.step.shape.kind != "signal":
                parts.append(self._dropped.get(need.key, ""))
        return _digest(*parts)

    def add(self, task: Task, stamp: str | None, value: Value) -> None:
        if isinstance(value, Events):
            self._rows[task.key] = _digest(_content(value), _content(value.joined), value.classes)
            self._dropped[task.key] = _digest(*((lost.step, _content(lost.events)) for lost in value.dropped))
        else:
            self._rows[task.key] = repr(value) if isinstance(value, Quantity | Missing) else stamp or task.step.key


def _content(events: Events | None) -> str:
    if events is None:
        return ""
    digest = hashlib.sha1(repr((list(events.columns), events.leads and sorted(events.leads))).encode())
    for column in (events.onset, events.end, events.label, events.channel, *events.columns.values()):
        digest.update(_text_of(column) if column.dtype == object else column.tobytes())
    return digest.hexdigest()


def _text_of(column: Column) -> bytes:
    return "\0".join([*column.tolist(), ""]).encode(errors="surrogatepass")


def _digest(*parts: object) -> str:
    return hashlib.sha1(repr(parts).encode()).hexdigest()
