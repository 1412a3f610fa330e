from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE

# A price near which each contract trades.
CONTRACTS = {"DI1": 14, "DDI": 5, "DAP": 7, "FRC": 5, "DIT": 0, "DOL": 5400, "ISP": 6000}
# Its series are opened by the central bank's auctions.
SWAP = {"SCS": 5}
RATES = {"CDI": 14, "PTAX": 5.4, "USD": 5.4, "IPCA": 7000}


def quote(market, contract):
    near = (CONTRACTS | SWAP).get(contract, 100)
    return market.price(near) if near else market.any("-0.005", "0", "0.01")


def _maturity(market):
    """The nearer ones expire within the market's days."""
    contract = market.any("DI1", *CONTRACTS)
    symbol = contract + market.any("J26", "K26", "N26", "F28")
    known = market.sandbox.rows("instruments", symbol=symbol)
    terms = {"symbol": symbol, "kind": "future", "contract": contract}
    return known[0] if known else market.post(HOUSE, "instruments", **terms)


@move(4, ("09:00", "19:00"))
def trade_a_contract(market):
    future = _maturity(market)
    buyer, seller = (
        market.any(account, broker_of(account)) for account in market.chance.sample(cast.CLIENTS, 2)
    )
    market.post(
        HOUSE,
        "trades",
        instrument=future["symbol"],
        number=next(market.serial),
        price=quote(market, future["contract"]),
        quantity=market.quantity(),
        buyer=broker_of(buyer),
        seller=broker_of(seller),
        buy_account=buyer if "-" in buyer else None,
        sell_account=seller if "-" in seller else None,
    )


@move(1)
def enter_a_rate(market):
    name = market.any(*RATES)
    day = market.day(market.any(0, 0, -1))
    market.post(HOUSE, "rates", name=name, date=day, value=market.price(RATES[name]))


@move(1, needs="trade_a_contract")
def enter_a_settlement(market):
    future = market.pick("instruments", contract=list(CONTRACTS))
    enter_settlement(market, future, market.day())


def enter_settlement(market, future, day):
    is_rate = (CONTRACTS | SWAP).get(future["contract"], 100) < 100
    figure = {"settlement_rate" if is_rate else "settlement": quote(market, future["contract"])}
    market.post(HOUSE, "prices", instrument=future["symbol"], date=day, **figure)
