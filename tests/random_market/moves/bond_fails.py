"""Federal bonds that are not returned. The moves of `settlement` also take their buy-ins."""

from tests.random_market import cast
from tests.random_market.market import move
from tests.random_market.requests import HOUSE


def _linked_account(market, broker):
    number, holder = f"7{next(market.serial)}", cast.document(market.any(cast.PERSON, cast.FUND))
    terms = {"participant": broker, "investor": holder}
    account = market.post(HOUSE, "accounts", number=number, **terms)["code"]
    at_selic = market.post(HOUSE, "accounts", number=f"9{number}", type="selic", **terms)["code"]
    market.post(HOUSE, "links", type="selic", from_account=account, to_account=at_selic)
    return account


def _is_in_bonds(row):
    return row["asset"].startswith("LTN")


@move(1, ("09:00", "17:00"), most=3)
def borrow_bonds_and_take_them_out(market):
    """The bond may mature while its buy-in is open."""
    bond, ahead = f"LTN{next(market.serial)}", market.chance.randint(3, market.any(5, 400))
    terms = {"kind": "government_bond", "bond_type": "LTN", "maturity": market.day(ahead)}
    market.post(HOUSE, "instruments", symbol=bond, **terms)
    price = market.price()
    market.post(HOUSE, "prices", instrument=bond, date=market.day(-1), close=price, average=price)
    borrower, lent = _linked_account(market, market.any(*cast.BROKERS)), 0
    for broker, days in zip(cast.BROKERS, (1, 1, 2), strict=True):
        lender, lot = (
            _linked_account(market, broker),
            {"asset": bond, "quantity": market.quantity()},
        )
        market.post(lender, "deposits", account=lender, **lot)
        terms = {"modality": "government_bond", "side": "lend", "rate": "0.5", "callable": False}
        offer = market.post(
            lender, "loan-offers", account=lender, maturity=market.day(days), **terms, **lot
        )
        market.act(borrower, offer, "take", account=borrower)
        lent += lot["quantity"]
    market.post(
        borrower, "withdrawals", account=borrower, asset=bond, quantity=market.part_of(lent)
    )


@move(12, ("11:00", "13:30"), needs="borrow_bonds_and_take_them_out")
def cover_a_bonds_fail(market):
    """Few sessions fall after the SELIC run and before the buy-ins, so this one waits for it."""
    market.pick("instructions", _is_in_bonds, settlement_date=market.day())
    if market.sandbox.now.hour < 12:
        market.go_to(market.sandbox.now.date(), "12:00")
    fail = market.pick("fails", status="sought", side="debit")
    quantity = market.part_of(fail["quantity"] - fail["covered_quantity"])
    terms = {"source": market.any("purchase", "repo", "paired_repo"), "price": market.price()}
    if terms["source"] == "paired_repo":
        terms["sale_value"] = market.price(10 * quantity)
    market.post(HOUSE, "fail-covers", fail=fail, quantity=quantity, **terms)


@move(2, ("09:00", "17:00"), needs="borrow_bonds_and_take_them_out")
def ask_the_house_to_buy_bonds(market):
    buy_in = market.pick(
        "buy-ins", lambda row: row["creditor"] and _is_in_bonds(row), status="open"
    )
    account, quantity = buy_in["creditor_account"], market.part_of(buy_in["open_quantity"])
    amount = f"{float(buy_in['creditor_price']) * quantity + 1:.2f}"
    market.post(account, "selic-orders", kind="cash_deposit", account=account, amount=amount)
    market.act(account, buy_in, "request-execution", quantity=quantity)
    if market.sometimes(0.3):
        market.act(HOUSE, buy_in, "refund")
