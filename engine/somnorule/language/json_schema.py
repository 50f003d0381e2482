"""JSON Schema for editors, generated from the models that check a ruleset."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from somnorule.language.example_schema import Example
from somnorule.language.models.train_schema import TrainSection
from somnorule.language.schema import Input, Param, RulesetFile
from somnorule.ops.base import StepOptions
from somnorule.ops.core.declared_warning import WARNING_KEYS, DeclaredWarning
from somnorule.ops.core.registry import all_ops

Schema = dict[str, Any]

_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_OPEN = {"anyOf": [{"type": "string", "pattern": r"^\$"}, {"type": "null"}]}
"""Any setting may be a `$param`, or null to remove the parent's."""


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> Schema:
        # Defaults are held in base units, which is not how a ruleset would write them.
        return self.generate_inner(schema["schema"])


def lab_schema() -> Schema:
    from somnorule.readers.lab_file import Lab

    return {"$schema": _DIALECT, **Lab.model_json_schema()}


def ruleset_schema() -> Schema:
    """A child may give part of a step, so no setting is required here; `validate` checks the whole."""
    ops = all_ops()
    models: list[type[BaseModel]] = [
        RulesetFile,
        Example,
        Param,
        Input,
        StepOptions,
        TrainSection,
        DeclaredWarning,
        *ops.values(),
    ]
    _, generated = models_json_schema([(model, "validation") for model in models], schema_generator=_Generator)
    definitions: dict[str, Schema] = generated["$defs"]
    root: Schema = definitions.pop("RulesetFile") | {"title": "Ruleset"}
    for name, definition in definitions.items():
        if name not in ("Example", "Link"):
            _loosen(definition)
    options = definitions.pop("StepOptions")["properties"]
    for op in ops.values():
        own = definitions[op.__name__]["properties"]
        own |= dict.fromkeys(["op", *options], True)
    definitions["Step"] = _step_schema({name: op.__name__ for name, op in ops.items()}, options, definitions)
    warning = definitions["DeclaredWarning"]
    warning["properties"] = {key: warning["properties"][key] for key in WARNING_KEYS}
    bare_value = {"type": ["string", "number", "boolean", "array"]}
    entries = {
        "params": ("Param", bare_value),
        "inputs": ("Input", _OPEN),
        "steps": ("Step", _OPEN),
        "metrics": ("Step", _OPEN),
        "warnings": ("DeclaredWarning", _OPEN),
    }
    for section, (name, other) in entries.items():
        description = root["properties"][section]["description"]
        entry = {"anyOf": [{"$ref": f"#/$defs/{name}"}, other]}
        root["properties"][section] = {
            "type": "object",
            "description": description,
            "additionalProperties": entry,
        }
    root["properties"]["examples"] |= {"items": {"$ref": "#/$defs/Example"}, "type": "array"}
    train = {"anyOf": [{"$ref": "#/$defs/TrainSection"}, {"type": "null"}]}
    root["properties"]["train"] = {"description": root["properties"]["train"]["description"], **train}
    return {"$schema": _DIALECT, **root, "$defs": definitions}


def _loosen(definition: Schema) -> None:
    definition.pop("required", None)
    for name, setting in definition.get("properties", {}).items():
        description = {"description": setting.pop("description")} if "description" in setting else {}
        definition["properties"][name] = {**description, **_opened(setting)}


def _opened(schema: Schema) -> Schema:
    """The schema or a `$param`, and so for each part of a list or a mapping in it."""
    parts = {
        key: _opened(schema[key]) for key in ("items", "additionalProperties") if isinstance(schema.get(key), dict)
    }
    lists = {key: list(map(_opened, schema[key])) for key in ("prefixItems", "anyOf") if key in schema}
    patterns = {key: _opened(part) for key, part in schema.get("patternProperties", {}).items()}
    opened = schema | parts | lists | ({"patternProperties": patterns} if patterns else {})
    return opened if "anyOf" in schema else {"anyOf": [opened, {"$ref": "#/$defs/Open"}]}


def _step_schema(classes: dict[str, str], options: Schema, definitions: dict[str, Schema]) -> Schema:
    definitions["Open"] = _OPEN
    choices = [{"const": name, "description": definitions[model]["description"]} for name, model in classes.items()]
    return {
        "type": "object",
        "properties": {"op": {"description": "What the step does.", "oneOf": choices}, **options},
        "allOf": [
            {
                "if": {"properties": {"op": {"const": name}}, "required": ["op"]},
                "then": {"$ref": f"#/$defs/{model}"},
            }
            for name, model in classes.items()
        ],
    }
