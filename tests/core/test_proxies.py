from ipaddress import ip_network

import pytest
from django.test import Client

from marketops import settings as declared
from marketops.api import rates
from matching.models.journal import Command

CLIENT, FORGED = "198.51.100.7", "203.0.113.9"


@pytest.fixture
def trusting(settings):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1"), ip_network("10.0.0.0/24")]


def journalled(market, peer, forwarded):
    headers = {"Authorization": f"Bearer {market['3'].token}", "X-Forwarded-For": forwarded}
    order = market.terms("3", "buy", 100, "9.00")
    Client(REMOTE_ADDR=peer).post("/api/v1/orders/", order, "application/json", headers=headers)
    return Command.objects.latest("pk").source_ip


def test_no_proxy_is_trusted_unless_it_is_named(market):
    assert journalled(market, "127.0.0.1", FORGED) == "127.0.0.1"


def test_the_journal_believes_only_what_trusted_proxies_added(market, trusting):
    expected = {
        ("127.0.0.1", CLIENT): CLIENT,
        ("127.0.0.1", f"{FORGED}, {CLIENT}"): CLIENT,
        ("127.0.0.1", f"{FORGED}, 10.0.0.9, {CLIENT}, 10.0.0.5"): CLIENT,
        ("::ffff:127.0.0.1", "2001:DB8::1"): "2001:db8::1",
        ("127.0.0.1", f"fe80::1%{'x' * 80}"): "fe80::1",
        (CLIENT, FORGED): CLIENT,
        (CLIENT, f"{FORGED}, 127.0.0.1"): CLIENT,
        ("127.0.0.1", f"{FORGED}, unknown"): "127.0.0.1",
        ("127.0.0.1", ""): "127.0.0.1",
    }

    assert {case: journalled(market, *case) for case in expected} == expected


def test_strangers_behind_one_proxy_are_limited_apart(db, trusting, settings, monkeypatch):
    settings.ANONYMOUS_RATE_MAX = 1
    monkeypatch.setattr(rates, "monotonic", lambda: 0)
    monkeypatch.setattr(rates, "_tally", rates.Tally())

    statuses = [
        Client().get("/api/v1/me/", headers={"X-Forwarded-For": forwarded}).status_code
        for forwarded in (CLIENT, f"{FORGED}, {CLIENT}", "198.51.100.8")
    ]

    assert statuses == [401, 429, 401]


def test_a_proxy_named_by_its_host_is_refused_at_the_start(monkeypatch):
    monkeypatch.setenv("PROXIES", "127.0.0.1, nginx")

    with pytest.raises(SystemExit, match=r"PROXIES takes addresses.*'nginx'"):
        declared._networks("PROXIES")
