"""The study file as a JSON Schema, for editors. It checks keys one by one, not against each other."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from bearcal.studies import kinds
from bearcal.studies.axes import listed

_RANGE = {
    "type": "object",
    "description": "evenly spaced values, by step or by count",
    "properties": {
        "from": {"type": "number"},
        "to": {"type": "number"},
        "step": {"type": "number", "exclusiveMinimum": 0},
        "count": {"type": "integer", "minimum": 2},
        "scale": {"enum": ["linear", "log"]},
    },
    "required": ["from", "to"],
    "oneOf": [{"required": ["step"]}, {"required": ["count"]}],
    "additionalProperties": False,
}


class _AsTyped(GenerateJsonSchema):
    """Describes what a user may write, which is more than what the model holds."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        held = super().function_before_schema(schema)
        if schema["function"]["function"] is not listed:
            return held
        one = [held["items"], *[_RANGE] * (held["items"].get("type") in ("number", "integer"))]
        return {"anyOf": [*one, held | {"items": {"anyOf": one}}]}

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        block = super().model_schema(schema)
        if swept := block.get("additionalProperties"):
            block |= {"patternProperties": {r"\.": swept}, "additionalProperties": False}
        return block

    def encode_default(self, dft: Any) -> Any:
        return _finite(super().encode_default(dft))


def _finite(value: Any) -> Any:
    """JSON has no infinity, which Pydantic writes as null inside a list."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [".inf" if item in (None, float("inf")) else _finite(item) for item in value]
    return ".inf" if value == float("inf") else value


def study_schema() -> dict[str, Any]:
    """One schema for every kind of study, chosen by the key `study`."""
    models = {kind: kinds.load(kind, "settings", "Study") for kind in kinds.names()}
    references, shared = models_json_schema(
        [(model, "validation") for model in models.values()], schema_generator=_AsTyped
    )
    return {
        "$schema": _AsTyped.schema_dialect,
        "title": "bearcal study file",
        "type": "object",
        "properties": {"study": {"enum": list(models)}},
        "allOf": [
            {
                "if": {"properties": {"study": {"const": kind}}, "required": ["study"] * (kind != "lrfd")},
                "then": references[model, "validation"],
            }
            for kind, model in models.items()
        ],
        **shared,
    }
