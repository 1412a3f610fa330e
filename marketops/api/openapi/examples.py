"""Examples for schemas: a request's required fields, and all of an answer's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from marketops.api.openapi import samples

Schema = dict[str, Any]


def reference(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


@dataclass(frozen=True)
class Examples:
    components: Mapping[str, Schema]

    def of(self, schema: Schema, name: str = "") -> Any:
        schema = self._resolved(schema)
        kind = schema.get("type")
        if "properties" in schema and "oneOf" not in schema:
            return self._object(schema)
        if schema.get("nullable") and name not in samples.SELDOM_NULL:
            return None
        if "example" in schema:
            return samples.OTHER_PARTY.get(name, schema["example"])
        if choices := schema.get("oneOf") or schema.get("allOf"):
            return self.of(choices[0], name)
        if "enum" in schema:
            return schema.get("default", schema["enum"][0])
        if kind == "array":
            return [self.of(schema["items"], name)] * max(schema.get("minItems", 1), 1)
        value = samples.known(name, schema, kind)
        if value is None:
            value = schema.get("default") or samples.plain(name, schema, kind)
        return _within_limits(value, schema)

    def answering(self, schema: Schema, request: Any, *, creates: bool) -> Any:
        """An answer that repeats what the request gave."""
        answer = self.of(schema)
        if isinstance(answer, dict) and isinstance(request, dict):
            fields = self._resolved(schema).get("properties", {})
            answer |= {
                name: value
                for name, value in request.items()
                if name in fields and _fits(value, fields[name])
            }
            answer |= {
                name: samples.SECRET
                for name, field in fields.items()
                if creates and "x-shown-once" in field
            }
        return answer

    def _resolved(self, schema: Schema) -> Schema:
        return self.components[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema

    def _object(self, schema: Schema) -> dict[str, Any]:
        fields, declared = schema["properties"], schema.get("example", {})
        # Few answers have warnings.
        names = [name for name in fields if name != "warnings" or name in schema["required"]]
        # Only an input refuses unknown fields. An answer shows all that it has.
        if schema.get("additionalProperties") is False:
            needed = {*schema.get("required", ()), *declared}
            names = [name for name in fields if name in needed] or names[:1]
        return {
            name: declared[name] if name in declared else self.of(fields[name], name)
            for name in names
        }


def _fits(value: Any, schema: Schema) -> bool:
    kind = {str: "string", int: "integer", bool: "boolean"}.get(type(value), "other")
    return kind == schema.get("type") and value in schema.get("enum", [value])


def _within_limits(value: Any, schema: Schema) -> Any:
    if type(value) is int:
        return min(max(value, schema.get("minimum", value)), schema.get("maximum", value))
    return value[: schema.get("maxLength")] if isinstance(value, str) else value
