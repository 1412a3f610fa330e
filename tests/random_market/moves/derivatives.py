from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.moves.positions import deposit_and_cover
from tests.random_market.requests import HOUSE

SESSION = ("10:00", "17:00")


def _options_held(market):
    series = market.series("option")
    position = market.pick("positions", lambda row: row["quantity"] > 0, instrument=series)
    return {
        "account": position["account"],
        "instrument": position["instrument"],
        "quantity": market.part_of(position["quantity"]),
    }


@move(6, SESSION, needs="trade_options")
def exercise(market):
    terms = _options_held(market)
    market.post(terms["account"], "exercises", **terms)


@move(0.7, most=3)
def list_a_series(market):
    kind, series = market.any(
        ("option", cast.OPTIONS), ("option", cast.OPTIONS), ("future", cast.FUTURES)
    )
    terms = market.any(*series.values()) | {"expiry": market.day(market.any(0, 1, 3, 6))}
    market.post(HOUSE, "instruments", symbol=f"NEW{next(market.serial)}", kind=kind, **terms)


@move(0.4)
def block_exercise(market):
    terms = _options_held(market)
    market.post(terms["account"], "exercise-blocks", **terms)


@move(3, needs="trade_options")
def instruct_for_expiry(market):
    series = market.pick("instruments", kind="option", expiry=market.day())["symbol"]
    position = market.pick("positions", lambda row: row["quantity"] > 0, instrument=series)
    market.post(
        position["account"],
        "expiry-instructions",
        account=position["account"],
        instrument=series,
        quantity=market.part_of(position["quantity"]),
        action=market.any("abstain", "exercise"),
    )


@move(4, SESSION)
def declare_a_forward(market):
    seller, buyer = market.chance.sample(cast.CLIENTS, 2)
    asset = market.any("ALFA3", "ALFA3", "BETA3")
    is_in_house = broker_of(buyer) == broker_of(seller)
    declared = market.post(
        seller,
        "forwards",
        side="sell",
        account=seller,
        asset=asset,
        quantity=market.any(100, 300, 1000),
        price=market.pick("listings", instrument=asset)["reference_price"]
        if asset == "ALFA3"
        else "10.00",
        period_rate="1",
        term_days=market.any(16, 16, 17, 18, 21, 30),
        **{"other_account": buyer} if is_in_house else {"counterparty": broker_of(buyer)},
    )
    if declared["awaiting"] and market.sometimes(0.9):
        market.act(buyer, declared, "approve", account=buyer)


@move(2, ("00:00", "19:30"), needs="declare_a_forward")
def settle_a_forward_early(market):
    """In its first week, only one that is fully covered can be."""
    sold = market.pick("positions", lambda row: row["quantity"] < 0, kind="forward")
    if market.sometimes(0.8) and (uncovered := -sold["quantity"] - sold["covered_quantity"]):
        deposit_and_cover(market, sold, uncovered)
    same = {name: sold[name] for name in ("kind", "instrument", "contract_number")}
    bought = market.pick(
        "positions", lambda row: row["quantity"] > 0 and same.items() <= row.items(), kind="forward"
    )
    asked = market.post(
        bought["account"],
        "forward-settlements",
        position=bought,
        timing=market.any("one_day", "two_days", "two_days", "maturity"),
        quantity=market.part_of(bought["quantity"]),
    )
    market.agree(asked)


@move(0.4, needs="settle_a_forward_early")
def cancel_a_forward_settlement(market):
    asked = market.pick("forward-settlements", status=["pending", "effective"])
    market.agree(market.act(asked["account"], asked, "cancel"))
