"""Holds every event that a test publishes to its row of `events.toml`."""

import json
import re
from datetime import datetime
from functools import cache, wraps

from jsonschema import Draft202012Validator, FormatChecker

from marketops.api.openapi import event_kinds, event_schemas
from marketops.records import feed
from tests.support.openapi import as_json_schema

FORMATS = FormatChecker(["date"])


@FORMATS.checks("decimal")
def _is_decimal(value):
    return not isinstance(value, str) or re.fullmatch(r"-?\d+(\.\d+)?", value)


@FORMATS.checks("date-time", raises=ValueError)
def _is_instant(value):
    return not isinstance(value, str) or datetime.fromisoformat(value).tzinfo


@cache
def _rows():
    return {kind: family for family in event_kinds.families() for kind in family.kinds}


@cache
def _payloads():
    """Closed, unlike the document's, which leave room for a newer version's keys."""
    return {
        name: {"additionalProperties": False, **as_json_schema(schema)}
        for name, schema in event_schemas.payloads().items()
    }


def mismatches(kind, data):
    """What the table needs in order to describe this event, whose data is as a reader gets it."""
    if not (row := _rows().get(kind)):
        return [f"no row has the kind {kind}: add its verb or a row, for {data}"]
    schema, found = _payloads()[f"{row.name}EventData"], []
    keys = {key.name: key for key in row.keys}
    found += [
        f"`{name}?`, as it lacks it" for name in schema.get("required", ()) if name not in data
    ]
    for name, value in data.items():
        if not (key := keys.get(name, keys.get("*"))):
            found.append(f"the key `{name}`, which is {value!r}")
        elif not _fits(value, schema["properties"].get(name, schema["additionalProperties"])):
            other_type = f"another type than {key.type} for `{name}`, which is {value!r}"
            found.append(f"`{name}|null`" if value is None else other_type)
    return [f"for {kind}, row {row.name} needs {each}" for each in found]


def _fits(value, schema):
    rooted = {**schema, "components": {"schemas": _payloads()}}
    return Draft202012Validator(rooted, format_checker=FORMATS).is_valid(value)


class EventCheck:
    """Checks only the first event of each shape, so a million trades cost next to nothing."""

    def __init__(self):
        self._shapes, self._found = set(), []

    def watching(self, publish_all):
        @wraps(publish_all)
        def watched(now, events, **options):
            events = list(events)
            publish_all(now, events, **options)
            for event in events:
                self._check(event.kind, event.data)

        return watched

    def take(self):
        found, self._found = self._found, []
        return found

    def _check(self, kind, data):
        # An empty list says nothing about its items, so it is a shape of its own.
        shape = (kind, *data, *(each == [] or type(each) for each in data.values()))
        if shape not in self._shapes:
            self._shapes.add(shape)
            self._found += mismatches(kind, json.loads(json.dumps(data, default=feed._as_text)))
