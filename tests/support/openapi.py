"""The served OpenAPI document, and checks of values against it."""

import re
from functools import cache

from django.test import Client
from jsonschema import Draft202012Validator, FormatChecker


@cache
def document():
    return Client().get("/api/v1/schema/", headers={"Accept": "application/json"}).json()


@cache
def operations():
    return {
        (method.upper(), path): operation
        for path, methods in document()["paths"].items()
        for method, operation in methods.items()
    }


def shape(route):
    return re.sub(r"<.+?>|\{.+?\}", "*", route.removeprefix("/").removeprefix("api/v1/"))


@cache
def _paths_by_shape():
    return {shape(path): path for path in document()["paths"]}


def documented_path(route):
    """The document's path for one of Django's routes, whose parameters have other names."""
    return _paths_by_shape().get(shape(route.pattern))


def webhook_message():
    callback = operations()["POST", "/api/v1/webhooks/"]["callbacks"]["events"]
    return callback["{$request.body#/url}"]["post"]


def answers(operation):
    shared = document()["components"]["responses"]
    return {
        status: shared[answer["$ref"].rpartition("/")[2]] if "$ref" in answer else answer
        for status, answer in operation["responses"].items()
    }


def as_json_schema(node):
    """OpenAPI 3.0 has a word of its own for a value that may be null."""
    if isinstance(node, list):
        return [as_json_schema(each) for each in node]
    if not isinstance(node, dict):
        return node
    plain = {key: as_json_schema(value) for key, value in node.items()}
    return {"anyOf": [plain, {"type": "null"}]} if node.get("nullable") is True else plain


@cache
def _components():
    return as_json_schema(document()["components"])


def faults(value, schema):
    rooted = {**as_json_schema(schema), "components": _components()}
    errors = Draft202012Validator(rooted, format_checker=FormatChecker()).iter_errors(value)
    return [f"{error.json_path}: {error.message[:200]}" for error in errors]


def described_kinds():
    """Also each `subject.*`, which is how release 1 described most of them."""
    text = next(tag for tag in document()["tags"] if tag["name"] == "events")["description"]
    cells = re.findall(r"^\| (`.*?) \|", text, re.MULTILINE)
    kinds = {kind for cell in cells for kind in re.findall(r"`(.+?)`", cell)}
    return kinds | {f"{kind.split('.')[0]}.*" for kind in kinds}
