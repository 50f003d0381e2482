"""What the reports of this package have in common: a JSON document, tables and a folder of files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from somnorule.language.load import RulesetName, load_plans, with_params
from somnorule.language.plan import Plan
from somnorule.outputs.files import csv_text, json_text, rounded, write_atomically
from somnorule.outputs.rows import Row
from somnorule.version import __version__

REPORT_FORMAT = 1

Ruleset = Plan | RulesetName


def plans_of(rulesets: Sequence[Ruleset], settings: Mapping[str, object] | None = None) -> list[Plan]:
    """Each setting applies to every ruleset that has the param, and is an error if none has."""
    given = dict(settings or {})
    if len(rulesets) == 1 and isinstance(rulesets[0], Plan):
        return [with_params(rulesets[0], given)]
    if not any(isinstance(ruleset, Plan) for ruleset in rulesets):
        return load_plans([str(ruleset) for ruleset in rulesets], given)
    plans = [ruleset if isinstance(ruleset, Plan) else load_plans([ruleset])[0] for ruleset in rulesets]
    stray = {name for name in given if not any(name in plan.params for plan in plans)}
    return [
        with_params(plan, {name: given[name] for name in given if name in {*plan.params, *stray}}) for plan in plans
    ]


class Report:
    """`columns` has the header of each table, so that an empty table has one too."""

    name: ClassVar[str]
    columns: ClassVar[Mapping[str, tuple[str, ...]]]

    def heading(self) -> dict[str, Any]:
        """What the document holds besides the tables."""
        raise NotImplementedError

    def tables(self) -> dict[str, list[Row]]:
        return {name: getattr(self, name) for name in self.columns}

    def document(self) -> dict[str, Any]:
        content: dict[str, Any] = _with_rounding(self.heading() | self.tables())
        return {"format": REPORT_FORMAT, "somnorule": __version__} | content

    def write(self, folder: Path | str) -> None:
        """A CSV file for each table, and the document."""
        for name, rows in self.tables().items():
            header = list(dict.fromkeys([*self.columns[name], *(column for row in rows for column in row)]))
            write_atomically(Path(folder, f"{self.name}-{name}.csv"), csv_text(header, map(_in_cells, rows)))
        write_atomically(Path(folder, f"{self.name}.json"), json_text(self.document()))


def _with_rounding(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _with_rounding(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_with_rounding(entry) for entry in value]
    return rounded(value) if isinstance(value, float) else value


def _in_cells(row: Row) -> Row:
    return {key: "; ".join(map(str, cell)) if isinstance(cell, list | tuple) else cell for key, cell in row.items()}
