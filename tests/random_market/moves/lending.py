from datetime import timedelta

from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE, SECOND

DAY = ("09:00", "19:15")
SHARES = [each for each in cast.ASSETS if each in cast.SHARES]


def _terms(market, modality):
    """A lender that has the asset, more often than not."""
    asset = cast.BOND_FUND if modality == "fixed_income_etf" else market.any(*SHARES)
    account, quantity = market.account(), market.quantity()
    if market.sometimes(0.7):
        market.post(account, "deposits", account=account, asset=asset, quantity=quantity)
    terms = {"account": account, "asset": asset, "quantity": quantity, "modality": modality}
    if not modality.startswith("electronic"):
        days = market.any(3, 4, 7, 8, 14, 35)
        maturity = market.sandbox.now.date() + timedelta(days=days)
        terms |= {"maturity": maturity.isoformat(), "callable": market.sometimes(0.8)}
    return terms | {"rate": market.any("0.01", "3.5", "45")}


def _lend(market, modality):
    terms = _terms(market, modality)
    # Only an institution may borrow a bond fund.
    borrower = market.any("1-12", "2-12") if terms["asset"] == cast.BOND_FUND else market.account()
    if modality == "registered":
        terms["counterparty"] = broker_of(borrower)
    terms |= market.perhaps(certified=[True])
    offer = market.agree(market.post(terms["account"], "loan-offers", side="lend", **terms), 1)
    market.act(borrower, offer, "take", account=borrower)
    for deal in market.sandbox.rows("loan-deals", status="pending", date=market.day())[-1:]:
        market.agree(deal)


@move(3, DAY)
def register_a_loan(market):
    _lend(market, "registered")


@move(4, ("09:00", "10:45"))
def lend_for_today(market):
    _lend(market, "electronic_d0")


@move(2, DAY)
def lend_for_tomorrow(market):
    _lend(market, "electronic_d1")


@move(0.5, DAY)
def lend_a_bond_fund(market):
    _lend(market, "fixed_income_etf")


@move(2, DAY)
def leave_an_offer(market):
    """Compulsory loans draw on certified offers."""
    terms = _terms(market, market.any("electronic_d0", "electronic_d1"))
    side = market.any(
        {"side": "lend", "certified": True},
        {"side": "lend"},
        {"side": "borrow", "type": market.any("limit", "standard")},
    )
    terms |= side | market.perhaps(0.7, valid_until=[market.day(5)])
    market.agree(market.post(terms["account"], "loan-offers", **terms))


@move(1, DAY, needs="leave_an_offer")
def take_an_offer(market):
    offer, account = market.pick("loan-offers", status="open"), market.account()
    quantity = market.part_of(offer["open_quantity"])
    market.act(account, offer, "take", account=account, quantity=quantity)


@move(0.5, DAY, needs="leave_an_offer")
def change_or_cancel_an_offer(market):
    offer = market.pick("loan-offers", status="open")
    if market.sometimes():
        market.patch(offer["participant"], "loan-offers", offer, quantity=market.quantity())
    else:
        market.act(offer["participant"], offer, "cancel")


def _request(market, route, loan, **terms):
    side = market.any("lend", "borrow", "borrow")
    account = loan["lender_account" if side == "lend" else "borrower_account"]
    return market.agree(market.post(account, route, loan=loan, side=side, **terms))


def _loan(market, where=lambda row: True):
    return market.pick("loans", where, status="open")


@move(4, ("09:00", "14:00"), needs="register_a_loan")
def renew(market):
    loan = _loan(market, lambda row: row["renewable"])
    terms = {"quantity": market.part_of(loan["free_quantity"]), "rate": "4"}
    if not loan["modality"].startswith("electronic"):
        terms["maturity"] = market.day(market.any(5, 12, 40))
    _request(market, "loan-renewals", loan, **terms)


@move(4, DAY, needs="register_a_loan")
def return_early(market):
    loan = _loan(market)
    _request(market, "loan-returns", loan, quantity=market.part_of(loan["free_quantity"]))


@move(1, ("09:00", "14:00"), needs="register_a_loan")
def ask_for_many(market):
    route = market.any("loan-renewals/batch", "loan-returns/batch")
    loans = [_loan(market) for _entry in range(3)]
    entries = [{"loan": each, "quantity": market.part_of(each["quantity"])} for each in loans]
    market.post(loans[0]["borrower_account"], route, entries=entries)


@move(1, DAY)
def answer_many(market):
    """A correction goes first, so that something always waits."""
    terms = {"account": market.account(), "asset": SHARES[0], "quantity": 1}
    market.post(HOUSE, "ledger-corrections", reason="A miscount", **terms)
    waiting = [market.pick("approvals", status="pending", all="true") for _entry in range(3)]
    who = waiting[0]["awaiting"][0]["participant"] or SECOND
    route = f"approvals/batch/{market.any('approve', 'approve', 'reject')}"
    market.post(who, route, entries=[{"id": each, "reason": "In bulk"} for each in waiting])


@move(2)
def charge_a_commission(market):
    """Only broker 1 has an account of its own to be paid to."""
    account = market.any("1-11", "1-12")
    terms = market.any({"share": market.any("0", "30", "100")}, {"rate": market.any("0.25", "100")})
    side = market.any("lend", "borrow")
    role = "lender_account" if side == "lend" else "borrower_account"
    if loans := market.sandbox.rows("loans", status="open", **{role: account}):
        terms |= market.perhaps(0.7, loan=loans)
    market.post(account, "loan-commissions", account=account, side=side, **terms)


@move(0.7, DAY, needs="return_early")
def cancel_a_request(market):
    asked = market.pick(
        market.any("loan-returns", "loan-renewals"),
        status=["pending", "effective"],
        date=[market.day(), market.day(-1)],
    )
    (loan,) = market.sandbox.rows("loans", id=asked["loan"])
    account = loan["lender_account" if asked["side"] == "lend" else "borrower_account"]
    market.agree(market.act(account, asked, "cancel"))


@move(0.7, DAY, needs="register_a_loan")
def change_a_loan(market):
    terms = market.any(
        {"callable": market.sometimes()},
        {"grace_date": market.day(2)},
        {"carteira": market.any("2101-6", "2105-9", "2390-6")},
    )
    _request(
        market, "loan-changes", _loan(market, lambda row: row["modality"] == "registered"), **terms
    )


@move(0.7, DAY, needs="register_a_loan")
def cancel_a_loan(market):
    loan = _loan(market, lambda row: row["start_date"] >= market.day())
    terms = {"loan": loan, "reason": "The wrong asset", "letter": "L-1"}
    market.agree(market.post(loan["lender_account"], "loan-cancellations", **terms))


@move(0.3, DAY)
def intermediate(market):
    """Broker 1 borrows from its client, and lends the same on."""
    terms = _terms(market, "registered") | {"side": "lend", "callable": True}
    client, borrower = market.any("1-11", "1-12"), market.any("2-11", "3-12")
    market.post(
        client, "deposits", account=client, asset=terms["asset"], quantity=terms["quantity"]
    )
    market.post(
        client, "loan-offers", **terms | {"account": client, "counter_account": cast.MIDDLE}
    )
    onward = {"account": cast.MIDDLE, "counterparty": broker_of(borrower)}
    offer = market.post(cast.MIDDLE, "loan-offers", **terms | onward)
    market.act(borrower, offer, "take", account=borrower)
    legs = market.sandbox.rows("loans", status="open")[-2:]
    market.post(cast.MIDDLE, "intermediations", account=cast.MIDDLE, loans=legs)


@move(0.1, most=1)
def limit_lending(market):
    terms = market.any({"eligible": False}, {"min_rate": "1", "max_rate": "10"})
    market.post(HOUSE, "lending-terms", asset=market.any(*cast.SHARES[1:]), **terms)
