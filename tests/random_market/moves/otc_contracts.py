from tests.random_market import cast
from tests.random_market.market import move
from tests.random_market.requests import HOUSE

HOURS = ("08:00", "18:30")


def _swap(market):
    terms = {"notional": market.price(100_000), "buy_index": market.any("CDI", "PTAX")}
    terms |= {"sell_index": "fixed", "sell_rate": market.price(14)}
    if market.sometimes():
        terms |= {"guarantee": "partial", "guaranteed_side": market.any("buy", "sell")}
    return {"kind": "swap", **terms}


def _register(market, terms):
    buyer, seller = market.chance.sample(cast.CLIENTS, 2)
    sides = {"buy_account": buyer, "sell_account": seller}
    market.agree(market.post(market.any(buyer, seller), "otc-contracts", **sides, **terms))


@move(3, HOURS, most=8)
def register_a_derivative(market):
    size = {"quantity": market.quantity(), "price": market.price()}
    option = {"right": market.any("call", "put"), "premium": market.price(50)}
    terms = market.any(
        _swap(market),
        {"kind": "currency_forward", **size, "price": market.price(5.4)},
        {"kind": "stock_forward", "asset": "ALFA3", **size},
        {"kind": "flexible_option", "asset": market.any("ALFA3", cast.INDEX), **size, **option},
    )
    _register(market, {"maturity": market.day(market.any(1, 2, 4, 30)), **terms})


@move(2, HOURS, most=5)
def register_a_purchase(market):
    kind = market.any("etf_creation", "etf_redemption", "private_fixed_income")
    asset = cast.BOND_FUND if kind.startswith("etf") else cast.DEBENTURE
    if asset == cast.BOND_FUND:
        market.post(HOUSE, "etf-indices", etf=asset, assets=[market.any(cast.DEBENTURE, "AAPL")])
    size = {"quantity": market.quantity(), "price": market.price()}
    _register(market, {"kind": kind, "asset": asset, **size})


@move(2, HOURS, needs="register_a_derivative")
def agree_an_otc_flow(market):
    contract = market.pick("otc-contracts", status="open")
    terms = {"payer": market.any("buy", "sell"), "amount": market.price(500)}
    kind = market.any("payment", "payment", "termination")
    by = contract[market.any("buy_account", "sell_account")]
    market.agree(market.post(by, "otc-flows", contract=contract, kind=kind, **terms))
