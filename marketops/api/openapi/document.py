"""What the whole document gains once its routes are read: errors, events, examples and tags."""

from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from drf_spectacular.renderers import SafeDumper  # type: ignore[attr-defined]

from marketops.api.exports import WORKBOOK_TYPE
from marketops.api.openapi import event_schemas, names, problems
from marketops.api.openapi.examples import Examples
from marketops.api.resources import RESOURCES
from marketops.i18n.messages import Message
from marketops.kit.specs import PAGES

BINARY_TYPES = {WORKBOOK_TYPE, "application/pdf"}
WARNINGS = {
    "type": "array",
    "description": "What a write accepted although it looks wrong.",
    "items": {
        "type": "object",
        "properties": {
            "rule": {"type": "string", "example": "MKT-38"},
            "detail": {"type": "string", "description": "The cause, for a person to read."},
        },
        "required": ["rule", "detail"],
    },
}

# PyYAML refuses a subclass of `str` that it does not know.
SafeDumper.add_representer(Message, lambda dumper, text: dumper.represent_data(text[:]))


def complete(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """drf-spectacular's post-processing hook."""
    components = result["components"]
    components["responses"] = problems.components()
    for schema in components["schemas"].values():
        for field in schema.get("properties", {}).values():
            field.pop("x-spec-enum-id", None)
    for schema in _answers_to_writes(result):
        schema["properties"]["warnings"] = WARNINGS
    event_schemas.add_to(components["schemas"])
    result["paths"] = names.name_records(result["paths"])
    examples = Examples(components["schemas"])
    for operation in _operations(result["paths"]):
        _add_examples(operation, examples)
        _offer_as_bytes(operation)
    for schema in components["schemas"].values():
        # An input declares only a part of its example.
        if "example" in schema:
            schema["example"] = examples.of(schema)
    names.name_choices(components["schemas"])
    result["info"]["description"] = _text("introduction.md")
    result["tags"] = _tags({tag for each in _operations(result["paths"]) for tag in each["tags"]})
    return result


def _operations(paths: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for methods in paths.values():
        for operation in methods.values():
            yield operation
            for callback in operation.get("callbacks", {}).values():
                yield from _operations(callback)


def _answers_to_writes(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for methods in document["paths"].values():
        for method in methods.keys() - {"get"}:
            for answer in methods[method]["responses"].values():
                if body := answer.get("content", {}).get("application/json"):
                    name = body["schema"]["$ref"].rpartition("/")[2]
                    yield document["components"]["schemas"][name]


def _add_examples(operation: dict[str, Any], examples: Examples) -> None:
    request = None
    for body in operation.get("requestBody", {}).get("content", {}).values():
        request = body["example"] = examples.of(body["schema"])
    for status, answer in operation["responses"].items():
        if body := answer.get("content", {}).get("application/json"):
            body["example"] = examples.answering(body["schema"], request, creates=status == "201")


def _offer_as_bytes(operation: dict[str, Any]) -> None:
    """A generator drops an answer whose media type it does not know, but all know plain bytes."""
    for answer in operation["responses"].values():
        if answer.get("content", {}).keys() & BINARY_TYPES:
            as_bytes = {"schema": {"type": "string", "format": "binary"}}
            answer["content"] = {"application/octet-stream": as_bytes, **answer["content"]}


def _tags(tags: set[str]) -> list[dict[str, str]]:
    descriptions = {"events": f"{_text('events.md')}\n{event_schemas.as_markdown()}"}
    for model, resource in RESOURCES.items():
        intro = PAGES[model].intro if model in PAGES else ""
        descriptions[resource.path] = f"{model._meta.app_config.verbose_name}. {intro}".strip()
    return [{"name": name, "description": descriptions.get(name, "")} for name in sorted(tags)]


def _text(name: str) -> str:
    return files("marketops.api.openapi").joinpath(name).read_text(encoding="utf-8")
