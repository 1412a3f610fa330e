"""The schemas of events, and their table for people, both made from the table of kinds."""

from marketops.api.openapi.event_kinds import Family, Key, families, objects
from marketops.api.openapi.examples import Schema, reference

TYPES: dict[str, Schema] = {
    "text": {"type": "string"},
    "integer": {"type": "integer"},
    "decimal": {"type": "string", "format": "decimal"},
    "boolean": {"type": "boolean"},
    "date": {"type": "string", "format": "date"},
    "time": {"type": "string", "format": "date-time"},
    "any": {},
}
FEED_SCHEMAS = ("FeedPage", "WebhookMessage")


def add_to(schemas: dict[str, Schema]) -> None:
    """`Event` stays the shape of every event, and is what a client gets for an unknown kind."""
    event = schemas["Event"]
    schemas["EventData"] = event["properties"]["data"]
    event["properties"]["data"] = reference("EventData")
    variants = {f"{family.name}Event": _variant(event, family) for family in families()}
    # OpenAPI 3.0's `discriminator` has no default, so it would refuse a kind from a newer version.
    known = [kind for family in families() for kind in family.kinds]
    variants["OtherEvent"] = {
        "description": "A kind that a newer version has added.",
        "allOf": [reference("Event")],
        "not": {"properties": {"kind": {"enum": known}}},
    }
    any_event = {**event, "oneOf": [reference(name) for name in variants]}
    added = {"AnyEvent": any_event, **variants, **payloads()}
    if taken := added.keys() & schemas.keys():
        raise ValueError(f"events.toml: other schemas are named {sorted(taken)}")
    schemas |= added
    for name in FEED_SCHEMAS:
        schemas[name]["properties"]["results"]["items"] = reference("AnyEvent")


def payloads() -> dict[str, Schema]:
    keys = {f"{family.name}EventData": family.keys for family in families()} | objects()
    return {name: _object(each) for name, each in keys.items()}


def as_markdown() -> str:
    rows = [
        f"| {_quoted(family.kinds)} | {family.about} | `{family.name}Event` | "
        f"{_quoted([key.name + '?' * key.optional for key in family.keys])} |"
        for family in families()
    ]
    table = "\n".join(["| Kinds | About | Schema | Keys |", "|---|---|---|---|", *rows])
    return f"<details><summary>The kinds of event</summary>\n\n{table}\n\n</details>\n"


def _quoted(names: list[str]) -> str:
    return " ".join(f"`{name}`" for name in names)


def _variant(event: Schema, family: Family) -> Schema:
    own = {
        "kind": {"type": "string", "enum": family.kinds},
        "data": reference(f"{family.name}EventData"),
    }
    # `kind` goes first, so that a generated client passes over another family at once.
    properties = {"kind": own["kind"], **event["properties"], **own}
    return {**event, "description": f"{family.about}.", "properties": properties}


def _object(keys: list[Key]) -> Schema:
    properties = {key.name: _value(key.type, nullable=key.nullable) for key in keys}
    schema: Schema = {"type": "object"}
    if others := properties.pop("*", None):
        schema["additionalProperties"] = others
    if properties:
        schema["properties"] = properties
    if required := [key.name for key in keys if key.name in properties and not key.optional]:
        schema["required"] = required
    return schema


def _value(type_: str, *, nullable: bool = False) -> Schema:
    schema: Schema
    if type_.startswith("["):
        schema = {"type": "array", "items": _value(type_.strip("[]"))}
    else:
        schema = {**TYPES[type_]} if type_.islower() else {"allOf": [reference(type_)]}
    return {**schema, "nullable": True} if nullable else schema
