"""The served OpenAPI document, and checks of values against it."""

import re
from functools import cache

from django.test import Client
from jsonschema import Draft202012Validator, FormatChecker


@cache
def document():
    return Client().get("/api/v1/schema/", headers={"Accept": "application/json"}).json()


def operations(part="paths"):
    return {
        (method.upper(), path): operation
        for path, methods in document()[part].items()
        for method, operation in methods.items()
    }


def answers(operation):
    shared = document()["components"]["responses"]
    return {
        status: shared[answer["$ref"].rpartition("/")[2]] if "$ref" in answer else answer
        for status, answer in operation["responses"].items()
    }


def faults(value, schema):
    rooted = {**schema, "components": document()["components"]}
    errors = Draft202012Validator(rooted, format_checker=FormatChecker()).iter_errors(value)
    return [f"{error.json_path}: {error.message[:200]}" for error in errors]


def described_kinds():
    text = next(tag for tag in document()["tags"] if tag["name"] == "events")["description"]
    cells = re.findall(r"^\| (`.*?) \|", text, re.MULTILINE)
    return {kind for cell in cells for kind in re.findall(r"`(.+?)`", cell)}


def undescribed(kinds):
    known = described_kinds()
    return sorted(kind for kind in set(kinds) if not {kind, f"{kind.split('.')[0]}.*"} & known)
