"""`epireach schema`: the config's keys as a JSON schema, for editors."""

import json
from argparse import Namespace
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from epireach.config.dates import TWINS
from epireach.workflow.config import Config


class _AsWritten(GenerateJsonSchema):
    """The model's types are those after reading, so they would refuse 50%, a date for a day, or a path for a table."""

    ignored_warning_kinds = {"skipped-choice", "non-serializable-default"}  # noqa: RUF012

    def float_schema(self, schema: Any) -> JsonSchemaValue:
        return _or_number_as_text(super().float_schema(schema))

    def int_schema(self, schema: Any) -> JsonSchemaValue:
        return _or_number_as_text(super().int_schema(schema))

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        return super().str_schema(schema) | {"type": ["string", "number", "boolean"]}  # ids such as 010 and NO

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        """A validator of ours may take a short form. A mapping's keys are still checked."""
        inner = super().function_before_schema(schema)
        is_section = schema["function"]["function"].__name__ == "_refuse_unknown_keys"
        if is_section or schema["schema"]["type"] == "model-fields":
            return inner
        if inner.get("type") == "object":
            return {key: value for key, value in inner.items() if key != "type"}
        return {"anyOf": [inner, {"not": {"type": "object"}}]}

    def model_fields_schema(self, schema: Any) -> JsonSchemaValue:
        """A date may stand for its day."""
        section = super().model_fields_schema(schema)
        days = {day for date, day in TWINS.items() if date in section["properties"]}
        return section | {"required": [key for key in section.get("required", ()) if key not in days]}

    def tagged_union_schema(self, schema: Any) -> JsonSchemaValue:
        """Now that the choices overlap."""
        return {"anyOf": super().tagged_union_schema(schema)["oneOf"]}


def _or_number_as_text(number: JsonSchemaValue) -> JsonSchemaValue:
    return number | {"type": [number["type"], "string"], "pattern": r"^[-+]?[0-9.]"}


def schema_text() -> str:
    schema = Config.model_json_schema(schema_generator=_AsWritten)
    return json.dumps({"$schema": _AsWritten.schema_dialect, **schema, "title": "epireach"}, indent=1) + "\n"


def main(_: Namespace) -> None:
    print(schema_text(), end="")
