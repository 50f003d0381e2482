"""The folder that `score -o` writes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from somnorule.errors import InputError
from somnorule.files.write import csv_text, json_text, write_atomically
from somnorule.language.plan import Plan
from somnorule.language.plan_queries import output_ops
from somnorule.outputs.earlier_results import (
    OUTDATED,
    REPORT_NAME,
    RESULT_NAME,
    record_files,
    recorded_files,
    set_other_nights_aside,
)
from somnorule.outputs.exports import EXPORT_FILES, export_files
from somnorule.outputs.result_json import result_document
from somnorule.outputs.result_rows import as_exact_text, event_header, event_rows, table_rows
from somnorule.run.result import Result

__all__ = ["OUTDATED", "REPORT_NAME", "check_inputs_are_safe", "folder_names", "write_results"]


def folder_names(plans: Sequence[Plan]) -> list[str]:
    """The id; id@version where two plans share an id; and a number where even that is taken."""
    ids = Counter(plan.id.lower() for plan in plans)
    taken, names = Counter([REPORT_NAME]), []
    for plan in plans:
        name = plan.id if ids[plan.id.lower()] == 1 else plan.name
        taken[name.lower()] += 1
        names.append(name if taken[name.lower()] == 1 else f"{name}~{taken[name.lower()]}")
    return names


def check_inputs_are_safe(results: Sequence[Result], folder: Path) -> None:
    """An earlier export may be this run's scoring, with corrections that exist nowhere else."""
    inputs = {source.path.resolve() for result in results for source in result.night.sources if source.path}
    for result, name in zip(results, folder_names([result.plan for result in results]), strict=True):
        for file in (folder / name / each for each in ("events.csv", *_optional_files(result.plan))):
            if file.resolve() in inputs:
                remedy = "Give -o another folder, or move the file."
                raise InputError.at(file, None, "is an input of this run, and the results would replace it", remedy)


def write_results(results: Sequence[Result], folder: Path, exports: Sequence[str] = ()) -> list[str]:
    """Gives the names of the folders that held another night's results, which are now under outdated/."""
    check_inputs_are_safe(results, folder)
    names = folder_names([result.plan for result in results])
    moved = set_other_nights_aside(folder, results[0].night, replaced=names)
    # An earlier report must not pass for this run's.
    (folder / REPORT_NAME).unlink(missing_ok=True)
    for result, name in zip(results, names, strict=True):
        _write_result(result, folder / name, exports)
    return moved


def _write_result(result: Result, folder: Path, exports: Sequence[str]) -> None:
    """result.json comes last: where it exists, the rest is whole."""
    inputs = {source.path.resolve() for source in result.night.sources if source.path}
    # An earlier run's files must not pass for this one's.
    for name in (RESULT_NAME, *_optional_files(result.plan), *recorded_files(folder)):
        if (folder / name).resolve() not in inputs:
            (folder / name).unlink(missing_ok=True)
    written = []
    for name, content in _files(result, exports):
        write_atomically(folder / name, content)
        written.append(name)
    record_files(folder, written)
    write_atomically(folder / RESULT_NAME, json_text(result_document(result)))


def _optional_files(plan: Plan) -> Iterator[str]:
    yield from EXPORT_FILES
    for step, op in output_ops(plan):
        if op.table:
            yield f"{op.table}.csv"
        if op.emit and step.shape.kind == "signal":
            yield f"{op.emit}.edf"


def _files(result: Result, exports: Sequence[str]) -> Iterator[tuple[str, str | bytes]]:
    from somnorule.outputs.methods import METHODS_NAME, SUPPLEMENT_NAME, methods_paragraph, methods_supplement

    rows = event_rows(result, as_exact_text)
    yield "events.csv", csv_text(event_header(rows), rows)
    for name in result.tables:
        yield f"{name}.csv", csv_text(*table_rows(result, name, as_exact_text))
    for name, signal in result.signals.items():
        from somnorule.outputs.signal_edf import signal_edf

        yield f"{name}.edf", signal_edf(signal, result.night)
    yield from export_files(result, exports).items()
    yield METHODS_NAME, methods_paragraph(result.plan, result) + "\n"
    yield SUPPLEMENT_NAME, methods_supplement(result.plan, result) + "\n"
