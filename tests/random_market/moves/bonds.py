from datetime import timedelta

from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE

DAY = ("09:00", "17:45")
# Each of the first three pays a coupon, or is redeemed, within the market's days.
BONDS = {
    "NTNF20270310": {"bond_type": "NTN-F", "maturity": "2027-03-10"},
    "LTN20260312": {"bond_type": "LTN", "maturity": "2026-03-12"},
    "NTNB20300311": {"bond_type": "NTN-B", "maturity": "2030-03-11"},
    "LTN20270101": {"bond_type": "LTN", "maturity": "2027-01-01"},
}
# Their links direct no custody, but for the first, whose bonds are kept at broker 3.
ACCOUNTS = ["1-12", "1-11", "2-12", "3-12", "3-13"]


def _bond(market):
    symbol = market.any(*BONDS)
    if not market.sandbox.rows("instruments", symbol=symbol):
        market.post(HOUSE, "instruments", symbol=symbol, kind="government_bond", **BONDS[symbol])
        price = market.price(950)
        market.post(HOUSE, "prices", instrument=symbol, date=market.day(-1), close=price)
    return symbol


def _account(market):
    """It gets its link to SELIC the first time."""
    account = market.any(*ACCOUNTS)
    if not market.sandbox.rows("links", type="selic", from_account=account):
        terms = {"type": "selic", "investor": cast.document(account[-2:])}
        at_selic = market.post(account, "accounts", number=f"8{account[-2:]}", **terms)["code"]
        market.post(account, "links", type="selic", from_account=account, to_account=at_selic)
    return account


def _order(market, kind, account, **what):
    return market.post(account, "selic-orders", kind=kind, account=account, **what)


def _rate(market):
    if market.sometimes():
        return {"rate": market.any("0.5", "14.5")}
    if not market.sandbox.rows("rates", name="CDI", date=market.day(-1)):
        market.post(HOUSE, "rates", name="CDI", date=market.day(-1), value=market.price(14))
    return {"index": "CDI", "percentage": market.any("2", "98.5", "100")}


def _offer(market, route, **terms):
    account, bond, quantity = _account(market), _bond(market), market.quantity()
    _order(market, "bond_deposit", account, asset=bond, quantity=quantity)
    if days := market.any(None, 2, 4, 7, 9, 9, 35):
        terms["maturity"] = (market.sandbox.now.date() + timedelta(days=days)).isoformat()
    terms |= {"account": account, "asset": bond, "quantity": quantity, **_rate(market)}
    return market.agree(market.post(account, route, callable=market.sometimes(0.8), **terms))


def _take(market, offer, account):
    market.act(account, offer, "take", account=account, **market.perhaps(carteira=["22"]))
    for deal in market.sandbox.rows("loan-deals", status="pending", date=market.day())[-1:]:
        market.agree(deal)


@move(4, DAY)
def sell_under_a_repo(market):
    buyer = _account(market)
    _order(market, "cash_deposit", buyer, amount=market.any("3000000.00", "3000000.00", "500.00"))
    terms = {"counterparty": broker_of(buyer), "callable_by_borrower": market.sometimes(0.8)}
    _take(market, _offer(market, "repo-offers", **terms), buyer)


@move(2, DAY)
def lend_bonds(market):
    """An offer that is left may serve a compulsory loan."""
    offer = _offer(market, "loan-offers", modality="government_bond", side="lend")
    if market.sometimes(0.6):
        _take(market, offer, _account(market))


def _ask(market, route, where=lambda row: True, **terms):
    repo, side = market.pick("repos", where, status="open"), market.any("lend", "borrow")
    account = repo["lender_account" if side == "lend" else "borrower_account"]
    if route != "loan-changes":
        terms["quantity"] = market.part_of(repo["free_quantity"])
    return market.agree(market.post(account, route, loan=repo, side=side, **terms))


@move(1.5, ("09:00", "14:00"), needs="sell_under_a_repo")
def renew_a_repo(market):
    _ask(market, "repo-renewals", lambda row: row["renewable"], **_rate(market))


@move(1.5, DAY, needs="sell_under_a_repo")
def call_a_repo(market):
    request = _ask(market, "repo-returns")
    if market.sometimes(0.2):
        market.agree(market.act(HOUSE, request, "cancel"))


@move(0.5, DAY, needs="sell_under_a_repo")
def change_a_repo(market):
    _ask(market, "loan-changes", callable_by_borrower=market.sometimes())


@move(0.5, DAY, needs="sell_under_a_repo")
def cancel_a_repo(market):
    repo = market.pick("repos", status="open", start_date=market.day())
    terms = {"loan": repo, "reason": "The wrong bond", "letter": "L-2"}
    market.agree(market.post(repo["lender_account"], "loan-cancellations", **terms), 1)


@move(2, DAY, needs="sell_under_a_repo")
def take_bonds_out(market):
    """A buyer that does so then fails to return them."""
    held = market.pick("holdings", asset=_bond(market))
    kind = market.any("bond_withdrawal", "bond_withdrawal", "pledge")
    kind = "release" if held["carteira"] == "2390-6" else kind
    what = {"asset": held["asset"], "quantity": market.part_of(held["quantity"])}
    if kind == "pledge":
        what["collateral_account"] = f"{market.any(*cast.BROKERS)}-{held['account'][-2:]}"
    market.agree(_order(market, kind, held["account"], **what))


@move(0.5, DAY, needs="sell_under_a_repo")
def take_cash_out(market):
    cash = market.pick("deposited-cash")
    _order(market, "cash_withdrawal", cash["account"], amount=market.any(cash["amount"], "100.00"))


@move(0.7, DAY)
def rehearse_the_central_bank(market):
    """It leaves an order unanswered, which the house or the sandbox then answers."""
    account = _account(market)
    market.post(account, "selic-rehearsals", answer=market.any("silent", "silent", "fail"))
    order = _order(market, "bond_deposit", account, asset=_bond(market), quantity=100)
    if order["status"] == "pending" and market.sometimes():
        verb, body = market.any(("confirm", {}), ("refuse", {"reason": "No match"}))
        market.act(HOUSE, order, verb, **body)
    market.post(account, "selic-rehearsals", answer="confirm")


@move(0.7)
def enter_a_vna(market):
    market.post(HOUSE, "rates", name="VNANTNB", date="2026-03-11", value=market.price(4500))
