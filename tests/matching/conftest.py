import pytest


@pytest.fixture
def connect(market):
    """Makes another connection of a broker, set up as given. The caller knows its `id`."""

    def make(broker="3", **settings):
        made = market[broker].post("connections/", name="another")
        market[broker].post("trading-connections/", connection=made["id"], **settings)
        caller = market.connect(made["token"])
        caller.id = made["id"]
        caller.order = lambda *terms, **more: caller.post(
            "orders/", **market.terms(broker, *terms, **more)
        )
        return caller

    return make


@pytest.fixture
def client_account(market):
    """Account 9, of one investor, at both brokers."""
    market.house.post("investors/", document="52998224725", name="Cliente Direta")
    for broker in ("3", "72"):
        market.house.post("accounts/", participant=broker, number="9", investor="52998224725")
