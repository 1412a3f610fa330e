"""A program written against a release keeps working."""

import pytest

from marketops.timekeeping import clock, sweep
from matching.engine import commands
from tests.releases import RELEASES, python_names, read, rest_fields
from tests.releases.narrowing import breaks
from tests.releases.surface import names_in, surface

# What a release got wrong and may therefore narrow: the thing's name, and why that is no break.
CORRECTED = {}


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_that_a_release_offered_is_gone_or_narrowed(release):
    released = read(release, "surface")

    found = breaks(released, surface(names_in(released)))

    assert {name: fault for name, fault in found.items() if name not in CORRECTED} == {}


def test_breaks_in_the_product_are_named(monkeypatch):
    released = read(1, "surface")
    monkeypatch.delattr(clock, "wall_now")
    monkeypatch.setattr(clock, "instant", lambda at, day: None)
    monkeypatch.setattr(clock.instant, "__module__", clock.__name__)
    monkeypatch.setattr(sweep, "DEADLINES", sweep.DEADLINES[::-1])
    monkeypatch.delitem(commands.DAILY, "cross")

    assert breaks(released, surface(names_in(released))).keys() - CORRECTED.keys() == {
        "python marketops.timekeeping.clock:wall_now",
        "python marketops.timekeeping.clock:instant",
        "all deadlines",
        "engine b3 command cross",
        "engine bovespa command cross",
    }


def released(self, day, at=None, *, exact=False):
    pass


@pytest.mark.parametrize(
    ("today", "fault"),
    [
        (lambda self, day, at=None, zone=None, *, exact=False, more=0: None, None),
        (lambda self, day=None, at=None, exact=False: None, None),
        (lambda self, day, at=None: None, "has lost ['exact']"),
        (lambda self, day, at=None, *, exact: None, "now needs ['exact']"),
        (lambda self, day, zone=None, at=None, *, exact=False: None, "starts with"),
        (lambda self, day, *, at=None, exact=False: None, "starts with"),
    ],
)
def test_a_signature_may_only_widen(today, fault):
    found = breaks(*({"f": python_names.signature(each)} for each in (released, today)))

    assert fault in found["f"] if fault else found == {}


SIDE = {"type": "string", "enum": ["buy", "sell"]}
SIZE = {"type": "integer", "minimum": 1, "maximum": 100, "nullable": True}
NOTE = {"type": "string"}


def api(required=("side",), **changes):
    fields = {"side": SIDE, "size": SIZE, "note": NOTE} | changes
    order = {"required": required, "properties": {key: it for key, it in fields.items() if it}}
    message = {"content": {"json": {"schema": {"$ref": "#/components/schemas/Order"}}}}
    paths = {"/orders/": {"post": {"requestBody": message, "responses": {"201": message}}}}
    return dict(rest_fields.describe({"paths": paths, "components": {"schemas": {"Order": order}}}))


@pytest.mark.parametrize(
    ("changes", "broken"),
    [
        ({"tag": NOTE, "side": {**SIDE, "enum": ["buy", "sell", "lend"]}}, []),
        ({"size": {"type": "integer", "maximum": 101, "nullable": True}}, []),
        ({"note": None}, ["takes json .note", "answers 201 json .note"]),
        ({"note": {"type": "integer"}}, ["takes json .note", "answers 201 json .note"]),
        ({"side": {**SIDE, "enum": ["buy"]}}, ["takes json .side", "answers 201 json .side"]),
        ({"note": SIDE}, ["takes json .note"]),
        ({"note": {**NOTE, "maxLength": 9}}, ["takes json .note"]),
        ({"size": {**SIZE, "maximum": 99}}, ["takes json .size"]),
        ({"size": {**SIZE, "minimum": 2}}, ["takes json .size"]),
        ({"size": {**SIZE, "nullable": False}}, ["takes json .size"]),
        ({"required": ["side", "note"]}, ["takes json "]),
        ({"required": []}, ["answers 201 json "]),
    ],
)
def test_a_rest_field_may_only_widen(changes, broken):
    assert list(breaks(api(), api(**changes))) == [f"POST /orders/ {each}" for each in broken]
