"""Brokers are competitors: what each may see."""

import json

import pytest

from marketops.access.scopes import SCOPES
from marketops.api.resources import RESOURCES
from tests.support.callers import pick, problem
from tests.support.market import WEDNESDAY


def test_every_resource_has_a_scope():
    assert RESOURCES.keys() <= SCOPES.keys()


@pytest.mark.long
def test_a_bystander_sees_nothing_of_two_others_business(market):
    market.add_broker("114")
    market["3"].post("investors/", document="52998224725", name="Cliente Reservado")
    market.deposit("72-1001", 100)
    market.buy("3-1001", 100, "10.00", client_order_id="private-name")
    market.sell("72-1001", 100, "10.00")
    market.go_to(WEDNESDAY, "16:00")
    secrets = ["3-1001", "72-1001", "private-name", "52998224725", "Reservado"]

    def leaks(caller):
        routes = ["events/", *(f"{each.path}/" for each in RESOURCES.values())]
        seen = json.dumps([caller.rows(route) for route in routes])
        return [secret for secret in secrets if secret in seen]

    assert leaks(market.house) == secrets
    assert leaks(market["114"]) == []
    assert leaks(market["72"]) == ["72-1001"]


@pytest.mark.rule("ACC-4")
def test_a_clearing_member_sees_its_participants_business_but_not_their_clients(market):
    market.add_broker("8", roles=["PNP", "AC"], clearing_member="3")
    market["8"].post("investors/", document="52998224725", name="Cliente")
    market["8"].post("accounts/", number="7", investor="52998224725")
    market.trade("8-7", "72-1001", 100)

    assert pick(market["3"].rows("allocations/"), "account") == ["8-7"]
    assert market["3"].rows("investors/") == []
    with problem(404):
        market["3"].get("accounts/8-7/")
