"""Strategies and their legs, by REST."""

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick

NEAR, FAR, ROLL = "WDOJ26", "WDOK26", "WD1J26K26"


def legs_of(**ratios):
    """A negative ratio is a leg that the strategy's buyer sells."""
    return [
        {
            "instrument": symbol,
            "side": "sell" if str(ratio)[0] == "-" else "buy",
            "ratio": str(ratio).lstrip("-"),
        }
        for symbol, ratio in ratios.items()
    ]


def list_at(market, symbol, price, tunnels_enabled=False, **more):
    terms = {"instrument": symbol, "reference_price": price, "tunnels_enabled": tunnels_enabled}
    return market.house.post("listings/", **terms, **more)


def add_future(market, symbol, price, **listing):
    market.house.post("instruments/", symbol=symbol, kind="future", contract=symbol[:3])
    return list_at(market, symbol, price, **listing)


def add_strategy(market, symbol, **ratios):
    return market.house.post("instruments/", symbol=symbol, kind="strategy", legs=legs_of(**ratios))


@cached_setup
def with_a_roll(market, tunnels=False):
    """The near leg stands at 5,000 and the far one at 5,030. The roll has implied orders."""
    add_future(market, NEAR, "5000", tunnels_enabled=tunnels)
    add_future(market, FAR, "5030", tunnels_enabled=tunnels)
    add_strategy(market, ROLL, **{NEAR: -1, FAR: 1})
    list_at(market, ROLL, "30", tunnels_enabled=tunnels, implied=True)
    return market


def booked(market):
    trades = market.house.rows("trades/", venue="strategy")
    return pick(trades, "instrument", "buyer", "seller", "price", "quantity")


def positions(market):
    rows = market.house.rows("positions/")
    return {(row["account"], row["instrument"]): row["quantity"] for row in rows if row["quantity"]}
