"""Write the reference pages from the definitions of the ops and the rulesets. `make generated` runs it."""

import inspect
import re
import textwrap
from collections import defaultdict
from pathlib import Path
from types import UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

from pydantic import BaseModel, WithJsonSchema

from somnorule.language.example_schema import Example
from somnorule.language.load import load_plan
from somnorule.language.models.train_schema import TrainSection
from somnorule.language.schema import Input, Param, RulesetHeader, Use
from somnorule.language.sources import shipped_versions
from somnorule.ops.base import StepOptions
from somnorule.ops.core.declared_warning import WARNING_KEYS, DeclaredWarning
from somnorule.ops.core.registry import all_ops
from somnorule.ops.settings import Parsed, Ref
from somnorule.values.quantity import Quantity
from somnorule.values.time import seconds_text

GENERATED = "<!-- Written by docs/generate.py. -->"
UNITS = {"10 s": "time", "10 Hz": "frequency", "8 uV": "voltage", "50 %": "percentage"}
PLAIN = {bool: "true or false", int: "whole number", float: "number", str: "text", Quantity: "amount"}
READING = re.compile(r"(Our reading|Unconfirmed):")


def table(header, rows):
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def kind_of(annotation, parts):
    """The annotation in words. The models that it mentions are added to `parts`."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        written = (each.json_schema.get("examples") for each in arguments if isinstance(each, Parsed | WithJsonSchema))
        example = next((examples[0] for examples in written if examples), None)
        return UNITS.get(example, f"text like `{example}`") if example else kind_of(arguments[0], parts)
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(kind_of(each, parts) for each in arguments if each is not type(None)))
    if origin is Literal:
        return ", ".join(f"`{each}`" for each in arguments)
    if origin is tuple:
        return f"{'list' if arguments[1] is ... else 'pair'} of {kind_of(arguments[0], parts)}"
    if origin is dict:
        return f"mapping to {kind_of(arguments[1], parts)}"
    if inspect.isclass(annotation) and issubclass(annotation, Ref):
        return "step that gives " + " or ".join(annotation.kinds)
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        parts += [] if annotation in parts else [annotation]
        return f"[{annotation.__name__}](#{annotation.__name__.lower()}-settings)"
    return PLAIN.get(annotation, "any")


def default_of(field, kind):
    value = field.default
    if field.is_required():
        return "required"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        suffix = {"frequency": " Hz", "voltage": " uV", "percentage": " %"}.get(kind, "")
        return f"{seconds_text(value)} s" if kind.startswith("time") else f"{value:g}{suffix}"
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    return str(value) if isinstance(value, str | Quantity) else ""


def section(title, model, parts, leave_out=()):
    rows = []
    for name, field in model.model_fields.items():
        if name not in leave_out:
            kind = kind_of(field.rebuild_annotation(), parts)
            rows.append((f"`{field.alias or name}`", kind, default_of(field, kind), field.description))
    settings = table(("Setting", "Takes", "Default", "Meaning"), rows) if rows else ""
    return [title, inspect.cleandoc(vars(model).get("__doc__") or ""), settings]


def op_section(op, parts):
    example = f"```yaml\n{textwrap.dedent(op.example).strip()}\n```"
    return [*section(f"### {op.name}", op, parts, StepOptions.model_fields), example]


def ops_page():
    parts, by_module = [], defaultdict(list)
    current = [op for op in all_ops().values() if not op.older_form_of]
    for op in current:
        by_module[op.__module__.split(".")[2]].append(op)
    links = [
        (module, ", ".join(f"[`{op.name}`](#{op.name})" for op in ops)) for module, ops in sorted(by_module.items())
    ]
    blocks = ["# Ops and settings", GENERATED, "[The language](../language.md) shows how these fit together."]
    blocks.append(
        "Each example is a whole ruleset, less its header, followed by a small night and what must come of it."
    )
    blocks += [table(("Gives", "Ops"), links), *section("## Any step", StepOptions, parts), "## Ops"]
    for op in current:
        blocks += op_section(op, parts)
    blocks += ["## Older forms", "These keep working. In a new ruleset, use the op that covers them."]
    for op in (op for op in all_ops().values() if op.older_form_of):
        title, *rest = op_section(op, parts)
        blocks += [title, f"Use [`{op.older_form_of}`](#{op.older_form_of}) instead.", *rest]
    blocks.append("## The other parts of a ruleset")
    blocks += section("### Header", RulesetHeader, parts)
    blocks += section(
        "### Warning settings", DeclaredWarning, parts, DeclaredWarning.model_fields.keys() - WARNING_KEYS
    )
    parts[:0] = [part for part in (Use, Param, Input, Example, TrainSection) if part not in parts]
    for part in parts:
        blocks += section(f"### {part.__name__} settings", part, parts)
    return blocks


def newest_plans():
    return [load_plan(name) for name in sorted(shipped_versions())]


def rulesets_page():
    plans = sorted(newest_plans(), key=lambda plan: plan.header.building_block)
    links = [(f"[`{plan.id}`](#{plan.id.replace('.', '')})", plan.version, plan.title) for plan in plans]
    blocks = ["# The shipped rulesets", GENERATED, "`somnorule show ID` prints one whole, with each clause."]
    blocks.append(table(("Ruleset", "Version", "Scores"), links))
    for plan in plans:
        source = f"Source: {plan.header.citation}" if plan.header.citation else ""
        blocks += [f"## {plan.id}", plan.description.strip(), source, *ruleset_tables(plan)]
    return blocks


def ruleset_tables(plan):
    params = [(f"`{name}`", str(param.value).replace("'", ""), param.doc) for name, param in plan.params.items()]
    steps = [plan.steps[name] for name in plan.metrics]
    metrics = [(f"`{step.name}`", step.title, step.unit, step.clause) for step in steps]
    yield table(("Param", "Value", "Meaning"), params) if params else ""
    yield table(("Metric", "Title", "Unit", "Meaning"), metrics)
    warnings = [(f"`{step.warning_name}`", step.clause) for step in plan.warnings]
    yield table(("Warning", "When"), warnings) if warnings else ""
    ops = [plan.steps[name].op for name in plan.outputs]
    for title, names in (("Emits", [op.emit for op in ops]), ("Tables", [op.table for op in ops])):
        yield f"{title}: {', '.join(f'`{name}`' for name in names if name)}." if any(names) else ""


def readings_page():
    holders = defaultdict(list)
    for plan in newest_plans():
        for step in plan.steps.values():
            if step.is_own and READING.search(step.clause):
                holders[step.name, step.clause].append(plan.id)
    by_rulesets = defaultdict(list)
    for (step, text), ids in holders.items():
        by_rulesets[", ".join(ids)].append((f"`{step}`", text))
    blocks = ["# Clauses to check against your manual", GENERATED]
    blocks.append(
        '"Our reading" fills a gap that the source leaves. "Unconfirmed" comes from reviews or other programs, and '
        "not from a source that we could open. A [child ruleset](../rulesets.md) can change any of these steps."
    )
    for ids, rows in by_rulesets.items():
        blocks += [f"## {ids}", table(("Step", "Clause"), rows)]
    return blocks


PAGES = {"ops.md": ops_page, "rulesets.md": rulesets_page, "readings.md": readings_page}


def text_of(name):
    return "\n\n".join(filter(None, PAGES[name]())) + "\n"


if __name__ == "__main__":
    for page in PAGES:
        (Path(__file__).parent / "reference" / page).write_text(text_of(page), "utf-8")
