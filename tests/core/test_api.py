"""The conventions that hold on every route."""

import json
from hashlib import sha256

import pytest
from django.test import Client
from django.utils.crypto import salted_hmac

from marketops.db import sql
from marketops.records.models import IdempotencyKey
from tests.support.callers import checked, pick, problem


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer mo_unknown", "Basic dTpw"])
def test_a_request_without_a_good_token_is_401(db, header):
    answer = Client().get("/api/v1/orders/", headers={"Authorization": header})

    assert (answer.status_code, answer["WWW-Authenticate"]) == (401, "Bearer")
    assert answer["Content-Type"] == "application/problem+json"


def test_a_token_is_shown_once_stored_hashed_and_ends_when_revoked(market):
    made = market["3"].post("connections/", name="second")
    second = market.connect(made["token"])

    assert second.get(f"connections/{made['id']}/")["token"] is None
    assert not sql.value(
        "SELECT count(*) FROM access_connection c WHERE strpos(c::text, %s) > 0", [made["token"]]
    )
    market["3"].post(f"connections/{made['id']}/revoke/")
    with problem(401, "revoked"):
        second.get("orders/")


def test_nobody_makes_a_token_for_someone_above_or_beside_them(market):
    with problem(403):
        market["3"].post("connections/", name="spy", participant="72")
    with problem(400, "participant"):
        market.house.post("connections/", name="a second supervisor")


def test_a_broker_cannot_write_reference_data(market):
    with problem(403):
        market["3"].post("instruments/", symbol="VALE3", kind="share")


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b'{"symbol": ', 400, "not valid JSON"),
        (b"\xff\xfe\x00", 400, "not valid JSON"),
        (b'{"tick": 1e9999999999999999999}', 400, "not valid JSON"),
        (b"[]", 400, "JSON object"),
        (b"[" * 100_000, 400, "too deeply"),
        (b" " * 3_000_000, 413, "at most"),
    ],
    ids=["cut", "binary", "exponent", "list", "deep", "huge"],
)
def test_a_broken_body_is_named(empty_market, body, status, words):
    with problem(status, words):
        checked(empty_market.house.send("POST", "instruments/", body))


@pytest.mark.parametrize(
    "query",
    [
        {"colour": "red"},
        {"page_size": 1001},
        {"page_size": "x"},
        {"cursor": "nonsense"},
        {"quantity": "many"},
        {"status": "lost"},
        {"client_order_id": "a\0b"},
        {"created_at_from": "0001-01-01T00:00:00Z"},
    ],
)
def test_a_bad_query_is_400_and_names_the_parameter(empty_market, query):
    with problem(400, *query):
        empty_market.house.get("orders/", **query)


@pytest.mark.parametrize("route", ["nothing/", "orders/x/", f"orders/{10**30}/", "accounts/%00/"])
def test_an_unknown_address_is_a_404_problem(empty_market, route):
    with problem(404):
        empty_market.house.get(route)


def test_lists_page_oldest_first_and_filter_by_their_fields(market):
    ids = [market.buy("3", 100 * size, "9.00")["id"] for size in (1, 2, 3, 2, 5)]

    assert len(market["3"].get("orders/", page_size=2)["results"]) == 2
    assert pick(market["3"].rows("orders/", page_size=2), "id") == ids
    assert pick(market["3"].rows("orders/", quantity=200, instrument="wege3"), "id") == ids[1::2]
    assert market["3"].rows("orders/", instrument="VALE3") == []


def test_a_unique_field_is_a_filter_too(market):
    assert pick(market["3"].rows("accounts/", code="3-1001"), "number") == ["1001"]
    assert pick(market["3"].rows("participants/", code="72"), "name") == ["Broker 72"]


def test_a_repeated_write_gets_the_first_answer_and_acts_once(market):
    body = {"account": "3-1001", "asset": "WEGE3", "quantity": 100}

    first, second = (market["3"].send("POST", "deposits/", body, Idempotency_Key="k") for _ in "12")
    other = market["3"].send("POST", "deposits/", body | {"quantity": 5}, Idempotency_Key="k")

    assert (first.status, second.status, other.status) == (201, 201, 409)
    assert first.body == second.body
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 100)]


@pytest.mark.parametrize(
    ("route", "body", "change"),
    [
        ("deposits/", {"account": "3-1001", "asset": "WEGE3", "quantity": 100}, {"quantity": 5}),
        (
            "users/",
            {"username": "ana", "participant": "3", "password": "long enough"},
            {"password": "another word"},
        ),
    ],
)
def test_a_key_outlives_the_secret_key(market, settings, route, body, change):
    first = market.house.send("POST", route, body, Idempotency_Key="k")
    settings.SECRET_KEY = "as after a restore"

    again = market.house.send("POST", route, body, Idempotency_Key="k")
    other = market.house.send("POST", route, body | change, Idempotency_Key="k")

    assert (first.status, again.status, again.body, other.status) == (201, 201, first.body, 409)
    text = json.dumps(["POST", f"/api/v1/{route}", body], sort_keys=True).encode()
    is_quick_to_guess = IdempotencyKey.objects.get().fingerprint == sha256(text).hexdigest()
    assert is_quick_to_guess is ("password" not in body)


def test_a_key_that_the_first_release_stored_is_still_known(market):
    body = {"account": "3-1001", "asset": "WEGE3", "quantity": 100}
    text = json.dumps(["POST", "/api/v1/deposits/", body], sort_keys=True)
    fingerprint = salted_hmac("idempotency", text, algorithm="sha256").hexdigest()
    IdempotencyKey.objects.create(
        caller="3", key="k", fingerprint=fingerprint, status=201, answer='{"id": 7}'
    )

    assert market["3"].send("POST", "deposits/", body, Idempotency_Key="k")[:2] == (201, {"id": 7})


def test_a_problems_type_leads_to_its_rule_without_a_login(market):
    refusal = market["3"].send("POST", "orders/", market.terms("3", "buy", 150, "9.00")).body
    address, _hash, rule = refusal["type"].partition("#")

    page = Client().get(address)

    assert (page.status_code, rule) == (200, refusal["rule"])
    assert f'<tr id="{rule}">' in page.text


def test_a_refusal_does_not_use_up_a_key_and_keys_are_each_participants_own(market):
    def send(who, quantity):
        body = market.terms(who, "buy", quantity, "9.00")
        return market[who].send("POST", "orders/", body, Idempotency_Key="k").status

    assert [send("3", 150), send("3", 100), send("72", 100)] == [422, 201, 201]


def test_a_token_can_ask_whose_it_is(market):
    assert pick(market["3"].get("me/"), "participant", "name", "token") == ("3", "system 3", None)
    assert market.house.get("me/")["participant"] is None


def test_a_newcomers_slips_are_told_how_to_mend(market):
    token = {"Authorization": f"Bearer {market['3'].token}"}

    untyped = Client().post(
        "/api/v1/orders/", "{}", "application/x-www-form-urlencoded", headers=token
    )

    assert untyped.status_code == 415
    assert "Content-Type: application/json" in untyped.json()["detail"]
    assert "Authorization: Bearer" in Client().get("/api/v1/orders/").json()["detail"]
    assert "slash" in Client().get("/api/v1/orders").json()["detail"]
    assert "/api/docs/" in Client().get("/api/v1/").json()["detail"]


def test_health_needs_the_broker_and_the_workers(db):
    answer = Client().get("/healthz")

    assert answer.status_code == 503
    assert [name for name, alive in answer.json().items() if alive] == ["database", "deadlines"]


def test_the_catalogue_gives_each_rules_manual_and_section(empty_market):
    rules = {rule["id"]: rule for rule in empty_market.house.get("rules/")["results"]}

    assert pick(rules["ALC-41"], "manual", "section") == (
        "Manual de procedimentos operacionais da Câmara B3",
        "6.2.6",
    )
