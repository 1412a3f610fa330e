"""How the project's inputs, outputs and fields appear in a schema."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import append_meta
from rest_framework import serializers

from marketops.api.openapi import samples
from marketops.api.outputs import Output, ShownOnce
from marketops.inputs import Entries, Input, Reference

COLUMN_LIMITS = ("minimum", "maximum", "pattern", "maxLength")


class FieldSchema(AutoSchema):
    def describe(self, field: Any, direction: str) -> dict[str, Any]:
        return dict(self._map_serializer_field(field, direction))

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        if isinstance(serializer, Input):
            schema["additionalProperties"] = False
            if serializer.example:
                schema["example"] = dict(serializer.example)
        elif isinstance(serializer, Output):
            schema["required"] = list(schema["properties"])
            for shown in schema["properties"].values():
                for limit in COLUMN_LIMITS:
                    shown.pop(limit, None)
        return schema

    def _map_serializer_field(
        self, field: Any, direction: Any, bypass_extensions: bool = False
    ) -> Any:
        if isinstance(field, Reference):
            named = {"type": "string", "example": samples.name_of(field.model)}
            meta = self._get_serializer_field_meta(field, direction)  # type: ignore[no-untyped-call]
            return append_meta({"type": "integer"} if field.key == "id" else named, meta)
        schema = super()._map_serializer_field(field, direction, bypass_extensions)  # type: ignore[no-untyped-call]
        if isinstance(field, Entries):
            schema["items"] = {"oneOf": [self._entry(*each) for each in field.forms.items()]}
        elif isinstance(field, serializers.FileField):
            schema["format"] = "binary"
        elif isinstance(field, ShownOnce):
            schema["x-shown-once"] = True
            schema["description"] = "Null except in the answer that makes it, and in no repeat."
        if schema and "enum" in schema and "title" in schema:
            # Generators would name the choices after this label, and not after the field.
            schema["description"] = f"{schema.pop('title')}\n\n{schema.get('description', '')}"
        return schema

    def _entry(self, action: str | None, form: type[Input]) -> dict[str, Any]:
        schema: dict[str, Any] = self._map_basic_serializer(form(), "request")
        schema["title"] = str(action or "entry")
        if action:
            schema["properties"] = {"action": {"enum": [str(action)]}, **schema["properties"]}
            schema["required"] = ["action", *schema.get("required", ())]
        return schema
