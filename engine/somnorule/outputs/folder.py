"""The folder that `score -o` writes."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from somnorule.language.plan import Plan
from somnorule.outputs.document import result_document
from somnorule.outputs.files import csv_text, json_text, write_atomically
from somnorule.outputs.rows import as_exact_text, event_header, event_rows, table_rows
from somnorule.result import Result

REPORT_NAME = "report.html"


def folder_names(plans: Sequence[Plan]) -> list[str]:
    """The id; id@version where two plans share an id; and a number where even that is taken."""
    ids = Counter(plan.id.lower() for plan in plans)
    taken, names = Counter([REPORT_NAME]), []
    for plan in plans:
        name = plan.id if ids[plan.id.lower()] == 1 else plan.name
        taken[name.lower()] += 1
        names.append(name if taken[name.lower()] == 1 else f"{name}~{taken[name.lower()]}")
    return names


def write_results(results: Sequence[Result], folder: Path) -> None:
    for result, name in zip(results, folder_names([result.plan for result in results]), strict=True):
        write_result(result, folder / name)


def write_result(result: Result, folder: Path) -> None:
    """result.json comes last: where it exists, the rest is whole."""
    (folder / "result.json").unlink(missing_ok=True)
    rows = event_rows(result, as_exact_text)
    write_atomically(folder / "events.csv", csv_text(event_header(rows), rows))
    for op in (result.plan.steps[name].op for name in result.plan.outputs):
        if op and op.table and op.table in result.tables:
            write_atomically(folder / f"{op.table}.csv", csv_text(*table_rows(result, op.table, as_exact_text)))
        elif op and op.table:
            # An earlier night's table must not pass for this one's.
            (folder / f"{op.table}.csv").unlink(missing_ok=True)
    write_atomically(folder / "result.json", json_text(result_document(result)))
