"""Most controls are on for one request only. What they hold may be left to lapse."""

from contextlib import contextmanager

from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE, SECOND, Row


def _held(row):
    return Row(row, "held-requests")


@contextmanager
def _under(market, control):
    market.patch(HOUSE, "controls", control, on=True)
    try:
        yield
    finally:
        ending = market.patch(HOUSE, "controls", control, on=False)
        if control == "dual_control":
            market.act(SECOND, _held(ending), "approve")


def _free(market):
    held = market.pick("holdings", lambda row: row["quantity"] > row["blocked"])
    quantity = market.part_of(held["quantity"] - held["blocked"])
    return {name: held[name] for name in ("account", "asset", "carteira")} | {"quantity": quantity}


@move(0.5)
def deposit_or_withdraw_under_control(market):
    terms = _free(market)
    if market.sometimes(0.3):
        market.post(
            HOUSE, "registrars", asset=terms["asset"], participant=market.any(*cast.BROKERS)
        )
    with _under(market, "deposits"):
        asked = market.post(terms["account"], market.any("deposits", "withdrawals"), **terms)
    market.agree(asked, 0.7)


@move(0.5)
def send_assets_under_control(market):
    terms = _free(market)
    others = [each for each in cast.ACCOUNTS if broker_of(each) != broker_of(terms["account"])]
    with _under(market, "incoming_movements"):
        asked = market.post(
            terms["account"], "movements", **terms, to_account=market.any(*others), reason="A gift"
        )
    market.agree(asked, 0.7)


@move(0.7)
def answer_for_a_party(market):
    waiting = market.pick(
        "approvals",
        lambda row: all(each["participant"] for each in row["awaiting"]),
        status="pending",
        all="true",
    )
    with _under(market, "house_answers"):
        held = market.act(HOUSE, waiting, market.any("approve", "reject"), reason="By phone")
    market.act(SECOND, _held(held), market.any("approve", "approve", "reject"))


@move(0.3)
def change_under_dual_control(market):
    with _under(market, "dual_control"):
        held = market.post(HOUSE, "parameter-changes", name="risk.haircut", value="30")
    if market.sometimes(0.7):
        market.act(SECOND, _held(held), "approve")


@move(0.2, most=2)
def switch_the_default_margin(market):
    is_on = market.pick("controls", name="default_margin")["on"]
    market.patch(HOUSE, "controls", "default_margin", on=not is_on)
