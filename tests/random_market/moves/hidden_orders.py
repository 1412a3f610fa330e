from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE

SESSION = ("10:00", "16:55")
ASSET = "ALFA3"


def _order(market, who, symbol, side, quantity, **terms):
    own = {"client_order_id": f"order-{next(market.serial)}", "instrument": symbol}
    account = who if "-" in who else None
    market.post(who, "orders", side=side, quantity=quantity, account=account, **own, **terms)


def _quote(market):
    """Gives the asset's book both sides, and returns its latest price."""
    listing = market.pick("listings", instrument=ASSET)
    near = float(listing["last_price"] or listing["reference_price"])
    for side, away in (("buy", -market.any(0, 0.02)), ("sell", 0.01)):
        _order(market, market.account(), ASSET, side, 100, price=f"{near + away:.2f}")
    return near


@move(1.5, SESSION)
def trade_with_retail_liquidity(market):
    near, broker = _quote(market), market.any(*cast.BROKERS)
    side, opposite, away = market.any(("buy", "sell", 0.02), ("sell", "buy", -0.02))
    rlp = {"type": "rlp", **market.perhaps(improvement_ticks=(2, 5))}
    _order(market, f"{broker}-{cast.FUND}", ASSET, opposite, market.any(100, 1000), **rlp)
    client = market.any(f"{broker}-{cast.PERSON}", broker, market.account())
    retail = {"price": f"{near + away:.2f}", "retail": True}
    _order(market, client, ASSET, side, market.any(100, 300), **retail)


@move(0.4)
def appoint_an_rlp_counterparty(market):
    broker, other = market.chance.sample(cast.BROKERS, 2)
    market.agree(market.post(broker, "rlp-appointments", instrument=ASSET, counterparty=other))


@move(0.3, needs="appoint_an_rlp_counterparty")
def end_an_rlp_appointment(market):
    row = market.pick("rlp-appointments", status="effective")
    market.act(market.any(row["participant"], row["counterparty"]), row, "end")


@move(2, SESSION)
def trade_a_hidden_large_lot(market):
    symbol, kind = market.any((f"{ASSET}M", "midpoint"), (f"{ASSET}Q", "block"))
    if not market.sandbox.rows("instruments", symbol=symbol):
        market.post(HOUSE, "instruments", symbol=symbol, kind=kind, minimum_lot=100)
        terms = (
            market.perhaps(closing_call=[True], auction_only=["block"]) if kind == "block" else {}
        )
        market.post(HOUSE, "listings", instrument=symbol, reference_price="10.00", **terms)
    near = _quote(market)
    for side, away in (("sell", -0.05), ("buy", 0.05)):
        who, quantity = market.account(), market.any(100, 151, 250, 1000)
        limit = f"{near + away:.2f}"
        _order(market, market.any(who, broker_of(who)), symbol, side, quantity, price=limit)
