"""Where a webhook may point. No test here opens a connection."""

import socket

import pytest
from rest_framework.serializers import ValidationError

from marketops.webhooks.addresses import Address
from tests.support.callers import pick, problem

ALLOWED = "https://broker.example/hooks"


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    def refuse(*arguments, **options):
        pytest.fail("a connection was tried")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)


@pytest.fixture
def address(market):
    return market.house.post("webhook-addresses/", participant="3", url=ALLOWED)


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("HTTPS://Broker.Example:443", "https://broker.example/"),
        ("https://broker.example:08443/Hooks/v1.2/", "https://broker.example:8443/Hooks/v1.2/"),
        ("http://127.0.0.1:80/a", "http://127.0.0.1/a"),
        ("http://[0:0::1]:9000/a", "http://[::1]:9000/a"),
        ("http://localhost:9000", "http://localhost:9000/"),
    ],
)
def test_an_address_has_one_spelling(typed, stored):
    assert Address().run_validation(typed) == stored


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("https://broker.example@other.example/hooks", "user name"),
        ("https://broker.example:443@other.example/hooks", "user name"),
        ("https://broker.example\\.other.example/hooks", "Give an address"),
        ("https://broker.example?x=/hooks", "query"),
        ("https://bro\u212aer.example/hooks", "Give an address"),
        ("ftp://broker.example/hooks", "Give an address"),
        ("broker.example/hooks", "Give an address"),
        ("https://broker.example/hooks/../admin", "dot segment"),
        ("https://broker.example/hooks/..", "dot segment"),
        ("https://broker.example/hooks/./a", "dot segment"),
        ("https://broker.example/hooks/%2e%2e/admin", "A path takes only"),
        ("https://broker.example/hooks/..;/admin", "A path takes only"),
        ("https://broker.example/hooks//a", "no empty"),
        ("https://broker.example/hooks?to=a", "A path takes only"),
        ("https://broker.example/hooks#a", "A path takes only"),
        ("https://broker.example/hooks\r\nHost: a", "Control characters"),
        ("https://broker.example:0/", "port"),
        ("https://broker.example:65536/", "port"),
        ("https://broker..example/", "neither a name"),
        ("https://0x7f.1/", "neither a name"),
        ("https://2130706433/", "neither a name"),
        ("https://127.0.0.01/", "neither a name"),
        ("http://broker.example/", "needs https"),
        ("https://broker.example/" + "a" * 500, "499"),
    ],
)
def test_an_address_that_could_be_read_two_ways_is_refused(typed, cause):
    with pytest.raises(ValidationError, match=cause):
        Address().run_validation(typed)


def test_a_subscription_stays_within_its_owners_allowed_addresses(market, address):
    outside = [
        "https://broker.example/",
        "https://broker.example/hooks-too",
        "https://broker.example/Hooks",
        "https://broker.example:8443/hooks",
        "https://broker.example.other.example/hooks",
        "https://sub.broker.example/hooks",
    ]
    for url in outside:
        with problem(403, "url", "Ask a supervisor"):
            market["3"].post("webhooks/", url=url)
    for stranger in (market["72"], market.house):
        with problem(403, "url"):
            stranger.post("webhooks/", url=ALLOWED)
    with problem(403, "only for itself"):
        market["72"].post("webhooks/", url=ALLOWED, participant="3")
    with problem(400, "dot segment"):
        market["3"].post("webhooks/", url=f"{ALLOWED}/../admin")

    for url in (ALLOWED, f"{ALLOWED}/", f"{ALLOWED}/orders"):
        market["3"].post("webhooks/", url=url)
    assert len(market.house.rows("webhooks/")) == 3


def test_only_a_supervisor_allows_and_withdraws(market, address):
    withdraw = f"webhook-addresses/{address['id']}/withdraw/"
    with problem(403):
        market["3"].post("webhook-addresses/", participant="3", url="https://other.example/")
    with problem(403):
        market["3"].post(withdraw, reason="Mine")
    with problem(409, "already allowed"):
        market.house.post("webhook-addresses/", participant="3", url=ALLOWED)

    market.house.post(withdraw, reason="The contract ended")

    with problem(403, "url"):
        market["3"].post("webhooks/", url=ALLOWED)
    entries = market.house.rows("audit-entries/", action="webhook_address.withdraw")
    assert pick(entries, "subject", "reason") == [(ALLOWED, "The contract ended")]
    assert market["72"].rows("webhook-addresses/") == []


def test_a_feed_has_five_webhooks_at_most_and_one_for_each_address(market, address):
    made = [market["3"].post("webhooks/", url=f"{ALLOWED}/{number}") for number in range(5)]

    with problem(409, "already sends"):
        market["3"].post("webhooks/", url=f"{ALLOWED}/0")
    with problem(409, "5 webhooks"):
        market["3"].post("webhooks/", url=ALLOWED)

    market["3"].post(f"webhooks/{made[0]['id']}/end/")
    assert market["3"].post("webhooks/", url=ALLOWED)["status"] == "active"
