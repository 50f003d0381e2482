"""What `score` hands back."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import cached_property
from typing import Any

from somnorule.api.remedies import for_its_reader
from somnorule.api.tables import Table, table
from somnorule.errors import suggest
from somnorule.outputs.result_folder import folder_names
from somnorule.outputs.result_json import result_document
from somnorule.outputs.result_rows import event_header, event_rows, table_rows
from somnorule.run.result import Result
from somnorule.values.table import Row


class Score:
    """What one ruleset made of one night.

    Attributes:
        id, version, digest: Which ruleset it was.
        metrics: Each figure by its name. One that could not be scored is None.
        titles, units: What people call each figure, and its unit.
        reasons: Why a figure is None.
        warnings: For each figure that may be wrong, the reasons to doubt it.
        notes: What was done to score the night.
    """

    def __init__(self, result: Result) -> None:
        self._result = result
        self._document = result_document(result)
        entries = self._document["metrics"]
        self.id: str = result.plan.id
        self.version: str = result.plan.version
        self.digest: str = result.plan.digest
        self.metrics: dict[str, float | None] = {name: entry["value"] for name, entry in entries.items()}
        self.titles: dict[str, str] = {name: entry["title"] for name, entry in entries.items()}
        self.units: dict[str, str] = {name: entry["unit"] for name, entry in entries.items()}
        self.reasons: dict[str, str] = {name: entry["reason"] for name, entry in entries.items() if "reason" in entry}
        self.warnings: dict[str, tuple[str, ...]] = {
            name: tuple(for_its_reader(warning.text) for warning in found) for name, found in result.warnings.items()
        }
        self.notes: tuple[str, ...] = tuple(map(for_its_reader, result.notes))

    @property
    def events(self) -> Table:
        """The rows of events.csv, with times in seconds. `dropped_by` is "" for a kept event."""
        return table(event_header(self._event_rows), [dict(row) for row in self._event_rows])

    @property
    def tables(self) -> dict[str, Table]:
        """The ruleset's further tables, such as its figures for each epoch."""
        return {name: table(header, [dict(row) for row in rows]) for name, (header, rows) in self._table_rows.items()}

    @cached_property
    def methods(self) -> str:
        """A paragraph for a paper's methods section."""
        from somnorule.outputs.methods import methods_paragraph

        return methods_paragraph(self._result.plan, self._result)

    @cached_property
    def supplement(self) -> str:
        """Every rule and param that took part on this night, for a paper's supplement."""
        from somnorule.outputs.methods import methods_supplement

        return methods_supplement(self._result.plan, self._result)

    def document(self) -> dict[str, Any]:
        """The contents of result.json."""
        return deepcopy(self._document)

    @cached_property
    def _event_rows(self) -> list[Row]:
        return event_rows(self._result)

    @cached_property
    def _table_rows(self) -> dict[str, tuple[list[str], list[Row]]]:
        return {name: table_rows(self._result, name) for name in self._result.tables}

    def __getstate__(self) -> dict[str, Any]:
        """All that it can show, without the night's signals."""
        for name, member in vars(Score).items():
            if isinstance(member, cached_property):
                getattr(self, name)
        return {name: value for name, value in vars(self).items() if name != "_result"}

    def __repr__(self) -> str:
        counts = f"{len(self.metrics)} metrics, {len(self.warnings)} warned, {len(self.notes)} notes"
        return f"<Score of {self.id}@{self.version}: {counts}>"


class Scores:
    """One Score for each ruleset, by position or by the name of its folder: the id, or id@version.

    Attributes:
        outdated: The folders in `output` that held another night's results, which are now under outdated/.
    """

    def __init__(self, results: Sequence[Result], outdated: Sequence[str] = ()) -> None:
        self.outdated: tuple[str, ...] = tuple(outdated)
        names = folder_names([result.plan for result in results])
        self._by_name = dict(zip(names, map(Score, results), strict=True))

    def __getitem__(self, which: int | str) -> Score:
        if isinstance(which, int):
            return list(self)[which]
        if which not in self._by_name:
            raise KeyError(f"no result is named '{which}'. {suggest(which, self._by_name)}")
        return self._by_name[which]

    def __iter__(self) -> Iterator[Score]:
        return iter(self._by_name.values())

    def __len__(self) -> int:
        return len(self._by_name)

    @property
    def metrics(self) -> Table:
        """A row for each ruleset and figure, with its title, its warnings, and the reason if it has no value."""
        header = ("ruleset", "metric", "value", "unit", "reason", "title", "warnings")
        rows = []
        for name, score in self._by_name.items():
            for metric, value in score.metrics.items():
                reason, warnings = score.reasons.get(metric, ""), " ".join(score.warnings.get(metric, ()))
                cells = (name, metric, value, score.units[metric], reason, score.titles[metric], warnings)
                rows.append(dict(zip(header, cells, strict=True)))
        return table(header, rows)

    def document(self) -> dict[str, Any]:
        """What `score --json` prints."""
        return {"results": [score.document() for score in self]}

    def __repr__(self) -> str:
        return f"<Scores of {', '.join(self._by_name)}>"
