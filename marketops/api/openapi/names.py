"""Real names for a route's record and for lists of choices, which generated clients take up."""

from typing import Any

from django.apps import apps
from django.db.models import Model

from marketops.api.openapi import samples
from marketops.api.openapi.examples import Schema, reference
from marketops.api.resources import RESOURCES
from marketops.db.columns import public_key

# Routes that begin with no resource's path, and the model whose record they name.
WITHOUT_RESOURCE = dict.fromkeys(("bond-prices", "loan-books"), "registry.Instrument")
# Their public key is a column that holds the date as text.
NAMED_BY_DATE = ("DayEnd", "SettlementDay")


def name_records(paths: dict[str, Any]) -> dict[str, Any]:
    """Every view takes its record as `name`. The document says which key that is."""
    models = {path: apps.get_model(label) for path, label in WITHOUT_RESOURCE.items()}
    for model, resource in RESOURCES.items():
        by: Any = resource.named_by and resource.presenter.fields[resource.named_by]
        models[resource.path] = by.model if resource.named_by else model
    renamed = {}
    for path, methods in paths.items():
        first = path.removeprefix("/api/v1/").partition("/")[0]
        if first in models and "{name}" in path:
            key = _key(models[first])
            path = path.replace("{name}", f"{{{key['name']}}}")
            for operation in methods.values():
                for parameter in operation["parameters"]:
                    if (parameter["in"], parameter["name"]) == ("path", "name"):
                        parameter |= key
        renamed[path] = methods
    return renamed


def _key(model: type[Model]) -> dict[str, Any]:
    name = "date" if model.__name__ in NAMED_BY_DATE else public_key(model)
    schemas = {
        "id": {"type": "integer", "example": 1},
        "date": {"type": "string", "format": "date", "example": samples.DAY},
    }
    return {
        "name": name,
        "description": f"The {model._meta.verbose_name}'s {name}.",
        "schema": schemas.get(name, {"type": "string", "example": samples.name_of(model)}),
    }


def name_choices(schemas: dict[str, Schema]) -> None:
    """Generators number a list of choices that has null in it, so each gets a schema of its own."""
    for owner, schema in list(schemas.items()):
        for name, field in schema.get("properties", {}).items():
            if None in field.get("enum", ()):
                own = owner + name.title().replace("_", "")
                choices = [each for each in field.pop("enum") if each is not None]
                if own in schemas:
                    own += "Choice"
                schemas[own] = {"type": field.pop("type"), "enum": choices}
                field["oneOf"] = [reference(own), reference("Null")]
    schemas["Null"] = {"enum": [None]}
