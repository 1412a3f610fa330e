from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE

# In reais, so that no day's settlement waits for a dollar rate.
CONTRACT, WAREHOUSE = "ARZ", "SILO1"
SESSION = ("10:00", "17:00")


def _maturity(market):
    """One that has not expired. The first comes with its contract and its warehouse."""
    if not market.sandbox.rows("warehouses"):
        terms = {"multiplier": "10", "tick": "0.01", "agricultural": True, "physical": True}
        market.post(HOUSE, "contracts", code=CONTRACT, name="Rice", **terms)
        market.post(HOUSE, "warehouses", code=WAREHOUSE, name="Silo", place="RS", contracts=["ARZ"])
    for row in market.sandbox.rows("instruments", contract=CONTRACT):
        if row["expiry"] > market.day():
            return row["symbol"]
    terms = {"kind": "future", "contract": CONTRACT, "expiry": market.day(market.any(2, 4, 6))}
    return market.post(HOUSE, "instruments", symbol=f"RICE{next(market.serial)}", **terms)["symbol"]


def _tender(market, account, instrument, quantity, **more):
    goods = {"account": account, "quantity": quantity}
    stored = {"warehouse": WAREHOUSE, "warehouse_receipt": f"R{next(market.serial)}"}
    lot = market.post(account, "commodity-lots", contract=CONTRACT, **goods, **stored)
    market.act(HOUSE, lot, "grade", grade="Type 1", valid_until=market.day(20))
    terms = {"instrument": instrument, "lot": lot, "title": "Deed", **goods, **more}
    market.agree(market.post(account, "delivery-notices", **terms))


@move(3, SESSION, most=6)
def give_notice_of_delivery(market):
    symbol, (buyer, seller) = _maturity(market), market.chance.sample(cast.CLIENTS, 2)
    sides = {"buyer": broker_of(buyer), "seller": broker_of(seller)}
    sides |= {"buy_account": buyer, "sell_account": seller}
    size = {"number": next(market.serial), "price": market.price(), "quantity": 5}
    market.post(HOUSE, "trades", instrument=symbol, **sides, **size)
    _tender(market, seller, symbol, market.any(1, 3, 5))


@move(4, needs="give_notice_of_delivery")
def carry_a_delivery_on(market):
    waiting = ("notice", "billing", "invoice", "receipt")
    statuses = {"failed", *(f"awaiting_{each}" for each in waiting)}
    row = market.pick("commodity-deliveries", lambda row: row["status"] in statuses)
    buyer, seller, reason = row["buy_account"], row["sell_account"], {"reason": "A reason"}
    match row["status"]:
        case "awaiting_notice":
            _tender(market, seller, row["instrument"], row["quantity"], delivery=row)
        case "awaiting_billing":
            market.act(buyer, row, "bill", address="Rua 1")
            if market.sometimes(0.7):
                market.act(seller, row, "invoice", invoice="NF 1")
        case "awaiting_invoice":
            market.act(seller, row, "invoice", invoice="NF 1")
        case "awaiting_receipt":
            market.act(buyer, row, market.any("accept", "challenge"), **reason)
        case _:
            verb, terms = market.any(
                ("extend", {}),
                ("substitute", {"account": market.any(*cast.CLIENTS), "price": market.price()}),
                ("settle-in-cash", {"price": market.price()}),
            )
            market.act(HOUSE, row, verb, **terms, **reason)


@move(2.5, SESSION, most=4)
def trade_ex_pit(market):
    if due := market.sandbox.rows("ex-pit-trades", status="approved", date=market.day()):
        market.act(due[0]["buy_account"], due[0], "register")
        return
    buyer, seller = (f"{market.any(*cast.BROKERS)}-{each}" for each in (cast.PERSON, cast.FUND))
    terms = {"instrument": _maturity(market), "price": market.price(), "quantity": 2}
    terms |= {"buy_account": buyer, "buyer_document": cast.document(cast.PERSON)}
    terms |= {"sell_account": seller, "seller_document": cast.document(cast.FUND)}
    market.agree(market.post(buyer, "ex-pit-trades", purpose="hedge", documents="Forward", **terms))
