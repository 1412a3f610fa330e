import pytest


@pytest.fixture
def add_future(market):
    """Adds a maturity of a ready contract, and lists it if it is given a price."""

    def add(symbol, price=None):
        market.house.post("instruments/", symbol=symbol, kind="future", contract=symbol[:3])
        if price:
            market.house.post("listings/", instrument=symbol, reference_price=price)

    return add


@pytest.fixture
def add_series(market):
    """Adds an option and lists it directly, by default a call on WEGE3."""

    def add(symbol="WEGEC100", price="0.50", listing=None, **terms):
        market.add_option(symbol, **terms)
        return market.house.post(
            "listings/", instrument=symbol, reference_price=price, **listing or {}
        )

    return add
