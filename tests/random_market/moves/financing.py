from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE

SESSION = ("10:00", "17:00")


def _finance(market, buyer, **terms):
    seller = market.any(*cast.CLIENTS)
    is_in_house = broker_of(buyer) == broker_of(seller)
    declared = market.post(
        buyer,
        "forwards",
        side="buy",
        account=buyer,
        with_cash=True,
        period_rate="1",
        term_days=16,
        **{"other_account": seller} if is_in_house else {"counterparty": broker_of(seller)},
        **terms,
    )
    if declared["awaiting"] and market.sometimes(0.9):
        market.act(seller, declared, "approve", account=seller)


@move(4, SESSION)
def declare_a_forward_with_cash(market):
    terms = {"asset": "BETA3", "quantity": market.any(100, 300, 1000), "price": "10.00"}
    _finance(market, market.any(*cast.CLIENTS), **terms)


@move(4, SESSION)
def turn_a_purchase_into_a_forward(market):
    part = market.pick(
        "allocations",
        lambda row: row["trade"] and row["instrument"] in cast.ASSETS,
        side="buy",
        trade_date=market.day(),
        account=list(cast.CLIENTS),
    )
    terms = {"asset": part["instrument"], "price": part["price"], "reverses": part["trade"]}
    _finance(market, part["account"], quantity=market.part_of(part["quantity"]), **terms)


@move(4, SESSION)
def offer_a_financing_rate(market):
    financier = market.any(*cast.CLIENTS)
    market.post(
        financier,
        "financing-offers",
        account=financier,
        asset=market.any("ALFA3", "BETA3"),
        quantity=market.quantity(),
        period_rate=market.any("0.9", "0.95", "1"),
        term_days=16,
    )


@move(1, ("09:00", "18:00"))
def propose_a_swap(market):
    bank, bidder = market.chance.sample(cast.CLIENTS, 2)
    key = {
        "notice_number": 1,
        "proposal_number": next(market.serial),
        "selic_account": "123400001",
        "maturity": market.day(120),
    }
    start = market.day(market.any(0, 1, 1, 3))
    terms = {"accrual_start": start, "side": market.any("buy", "sell"), "rate": "4.8"}
    market.post(HOUSE, "swap-proposals", bank_account=bank, quantity=100, **key, **terms)
    if market.sometimes(0.7):
        market.post(bidder, "swap-confirmations", account=bidder, **key)
