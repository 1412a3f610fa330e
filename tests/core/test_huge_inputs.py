"""However much is wrong with a request, its refusal is short and little of it is read."""

import json

import pytest
from rest_framework import serializers

from marketops.imports.faults import Faults
from marketops.inputs import Ids, Input, Items, Rows, Whole, quoted, rows_of
from marketops.operations import OPERATIONS
from marketops.problems import Conflict

MORE = "There are more errors than these."
PARTICIPANT = {"code": "9", "name": "Nova", "roles": ["PNP"]}


def refusal(answer):
    assert answer.status == 400
    assert len(json.dumps(answer.body)) < 20_000
    return answer.body


def test_the_first_twenty_unknown_fields_are_named(market):
    names = [f"k{number}" for number in range(50_000)]

    body = refusal(market.house.send("POST", "participants/", dict.fromkeys(names, 0)))

    assert list(body["errors"]) == names[:20]
    assert body["detail"].endswith(MORE)


@pytest.mark.parametrize(("count", "has_more"), [(20, False), (21, True), (50_000, True)])
def test_the_first_twenty_bad_items_are_named(market, count, has_more):
    sent = PARTICIPANT | {"roles": ["PNP", *["?"] * count]}

    body = refusal(market.house.send("POST", "participants/", sent))

    assert list(body["errors"]) == [f"roles.{number}" for number in range(1, 21)]
    assert body["detail"].endswith(MORE) is has_more


def test_the_first_twenty_unknown_filters_are_named(market):
    names = [f"k{number}" for number in range(900)]

    body = refusal(market.house.send("GET", "participants/?" + "=1&".join(names)))

    assert list(body["errors"]) == names[:20]


def test_a_huge_value_or_name_is_cut_and_the_cause_kept(market):
    huge, faults = "x" * 500_000, Faults()
    faults.add(2, huge, f"{huge} is wrong")

    value = refusal(market.house.send("POST", "participants/", PARTICIPANT | {"roles": [huge]}))
    name = refusal(market.house.send("POST", "participants/", {huge: 1}))

    assert value["detail"].endswith('x" is not a valid choice.')
    assert name["detail"].endswith("x: Unknown field.")
    assert faults.listed[0]["detail"].endswith("x is wrong")
    others = [faults.listed, Conflict(huge, field=huge).as_json(), quoted("a" + "\u0301" * 9000)]
    assert len(json.dumps(others)) < 10_000


def test_a_list_is_not_read_past_its_length_or_its_first_errors(monkeypatch):
    class Row(Input):
        number = Whole()

    class Lists(Input):
        too_long = Ids(max_length=999)
        ids = Ids(max_length=1000)
        rows = rows_of(Row, "rows")

    seen, read = [], Whole.to_internal_value
    monkeypatch.setattr(
        Whole, "to_internal_value", lambda field, data: seen.append(data) or read(field, data)
    )
    form = Lists(
        data={"too_long": ["a"] * 1000, "ids": ["b"] * 1000, "rows": [{"number": "c"}] * 1000}
    )

    assert not form.is_valid()
    assert form.errors["too_long"] == ["Ensure this field has no more than 999 elements."]
    assert seen == ["b"] * 21 + ["c"] * 21


def test_every_list_that_an_operation_takes_is_read_so():
    def lists_in(field):
        if isinstance(field, serializers.ListField | serializers.ListSerializer):
            yield field
            yield from lists_in(field.child)
        inner = [form() for form in getattr(field, "forms", {}).values()]
        for each in [*inner, *getattr(field, "fields", {}).values()]:
            yield from lists_in(each)

    found = [(code, each) for code, one in OPERATIONS.items() for each in lists_in(one.input())]

    assert found
    assert [code for code, each in found if not isinstance(each, Items | Rows)] == []
