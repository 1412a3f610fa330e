from tests.random_market import cast
from tests.random_market.market import move
from tests.random_market.requests import HOUSE, SECOND


def _gives(market, asset, count=1):
    others = market.chance.sample([each for each in cast.SHARES if each != asset], count)
    return [
        {"asset": each, "factor": market.any("0.7", "1", "1/3", "2.5")}
        | market.perhaps(0.25, price=["3"], eligible=[False])
        for each in others
    ]


def _cash(market, asset, ahead):
    return {"amount": market.any("0.13", "0.123456", "1", "9.75")} | market.perhaps(
        payment_date=[market.day(ahead + 3)]
    )


def _scaling(*factors):
    def terms(market, asset, ahead):
        return {"factor": market.any(*factors)} | market.perhaps(
            rounds=[True], fraction_price=["9"]
        )

    return terms


def _bonus_in_another_class(market, asset, ahead):
    return {"results": _gives(market, asset)}


def _merger(market, asset, ahead):
    results = _gives(market, asset, market.any(1, 1, 2))
    return {"results": results} | market.perhaps(amount=["1.5"], rounds=[True])


def _spin_off(market, asset, ahead):
    return {"results": _gives(market, asset)} | market.perhaps(amount=["0.5"], factor=["0.8"])


def _subscription(market, asset, ahead):
    terms = {"results": [{"asset": cast.RIGHT, "factor": market.any("0.25", "1/7")}]}
    if market.sometimes(0.7):
        terms |= {"receipt": cast.RECEIPT, "date": market.day(ahead + market.any(10, 11))}
    return terms | {"price": market.any("4.00", "15.00")}


def _redemption(market, asset, ahead):
    return market.perhaps(0.7, amount=["2", "11"], factor=["0.5", "2/3"])


def _end_of_programme(market, asset, ahead):
    return {"asset": cast.BDR} | market.perhaps(0.5, amount=["9"])


def _conversion(market, asset, ahead):
    return {"results": _gives(market, asset), "elections_close": market.day(ahead)}


def _priority_offer(market, asset, ahead):
    dates = {"elections_close": market.day(ahead + 2), "payment_date": market.day(ahead + 4)}
    return {"results": _gives(market, asset), "price": "10.00", **dates}


def _tender_offer(market, asset, ahead):
    return {"price": market.price()}


def _bankruptcy(market, asset, ahead):
    return {"date": market.day(ahead + market.any(1, 3))} | market.perhaps(0.7, price=["0.50"])


def _event(kind, terms, name=None, ends_the_asset=False):
    def enter(market):
        asset, ahead = market.asset(), market.any(0, 0, 0, 1, 2)
        # Lenders have a choice to make in these.
        if kind in ("subscription", "priority_offer", "conversion"):
            lent = [each["asset"] for each in market.sandbox.rows("loans", status="open")]
            asset = market.any(asset, *lent)
        # Early on, that would leave the market with little to do.
        if ends_the_asset and market.day() < "2026-03-06":
            asset = market.any(*cast.SHARES[1:], cast.BOND_FUND, cast.DEBENTURE)
        body = {"asset": asset, "kind": kind, "last_cum_date": market.day(ahead)}
        event = market.post(HOUSE, "corporate-actions", **body | terms(market, asset, ahead))
        market.act(SECOND, event, "approve")
        if ends_the_asset and not event["factor"]:
            market.last_days[event["asset"]] = event["last_cum_date"]

    move(0.3, most=1 if ends_the_asset else 3, name=name or kind)(enter)


_event("dividend", _cash)
_event("interest_on_capital", _cash)
_event("income", _cash)
_event("bonus", _scaling("1.1", "1.035", "4/3"))
_event("bonus", _bonus_in_another_class, "bonus_in_another_class")
_event("split", _scaling("2", "3", "1.5"))
_event("reverse_split", _scaling("0.5", "1/3", "0.01"))
_event("spin_off", _spin_off)
_event("subscription", _subscription)
_event("conversion", _conversion)
_event("priority_offer", _priority_offer)
_event("merger", _merger, ends_the_asset=True)
_event("redemption", _redemption, ends_the_asset=True)
_event("bdr_programme_end", _end_of_programme, ends_the_asset=True)
_event("tender_offer", _tender_offer, ends_the_asset=True)
_event("bankruptcy", _bankruptcy, ends_the_asset=True)


@move(0.2, most=2, needs="dividend")
def withdraw_an_event(market):
    market.act(HOUSE, market.pick("corporate-actions", status="approved"), "withdraw", reason="Off")


@move(0.2, most=2, needs="dividend")
def mark_unpaid(market):
    event = market.pick("corporate-actions", lambda row: row["amount"], status="applied")
    market.act(HOUSE, event, "mark-unpaid", reason="The issuer did not pay")


@move(1, needs="redemption")
def publish_a_late_price(market):
    kinds = ["redemption", "bdr_programme_end"]
    event = market.pick("corporate-actions", lambda row: not row["amount"], kind=kinds)
    market.act(HOUSE, event, "set-price", price=market.price(), reason="Published")


@move(2, needs="priority_offer")
def elect(market):
    election = market.pick("elections", status=["open", "requested"])
    quantity = market.part_of(election["entitled"] or 1)
    if market.sometimes(0.8):
        market.act(election["account"], election, "request", quantity=quantity)
    else:
        market.act(HOUSE, election, market.any("cancel", "return-rights"), quantity=quantity)


@move(1.5, needs="conversion")
def ask_to_convert(market):
    event = market.pick("corporate-actions", kind="conversion", status="approved")
    if market.sometimes():
        loan = market.pick("loans", asset=event["asset"], status="open")
        market.post(loan["lender_account"], "elections", event=event, loan=loan)
    else:
        held = market.pick("holdings", lambda row: row["quantity"], asset=event["asset"])
        terms = {"account": held["account"], "quantity": market.part_of(held["quantity"])}
        market.post(held["account"], "elections", event=event, **terms)


@move(0.5, needs="spin_off")
def assemble_a_basket(market):
    basket, account = market.pick("baskets"), market.account()
    for each in basket["components"]:
        market.post(account, "deposits", account=account, asset=each["asset"], quantity=1000)
    market.act(account, basket, "assemble", account=account, quantity=basket["lot"])
    if market.sometimes():
        market.act(account, basket, "disassemble", account=account, quantity=basket["lot"])
