from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE

COVER_CARTEIRAS = {"option": "2701-4", "forward": "2601-8", "loan": "2201-2"}


def _holding(market):
    return market.pick("holdings", lambda row: row["quantity"] > row["blocked"])


def _same_investors(market, account):
    """Another of that investor's accounts."""
    others = [f"{broker}-{account[-2:]}" for broker in cast.BROKERS if broker != broker_of(account)]
    return market.any(*others)


@move(3)
def deposit(market):
    account = market.account()
    terms = market.perhaps(carteira=("2701-4", "2601-8", "2409-0", "2201-2", "2105-9"))
    market.post(
        account,
        "deposits",
        account=account,
        asset=market.asset(),
        quantity=market.quantity(),
        **terms,
    )


def _some_of(market, held):
    free = held["quantity"] - held["blocked"]
    return {name: held[name] for name in ("account", "asset", "carteira")} | {
        "quantity": market.part_of(free)
    }


@move(1)
def withdraw(market):
    held = _holding(market)
    market.post(held["account"], "withdrawals", **_some_of(market, held))


@move(1.5)
def move_assets(market):
    held = _holding(market)
    to = market.any(
        {"to_carteira": market.any("2101-6", "2701-4", "2601-8", "2409-0")},
        {"to_account": _same_investors(market, held["account"])},
    )
    market.agree(market.post(held["account"], "movements", **_some_of(market, held), **to))


@move(0.3)
def correct_the_ledger(market):
    terms = _some_of(market, _holding(market))
    terms["quantity"] *= market.any(1, -1)
    market.agree(market.post(HOUSE, "ledger-corrections", reason="A miscount", **terms))


@move(4, ("00:00", "19:30"))
def transfer(market):
    kinds = ["option", "future", "forward", "loan"]
    position = market.pick("positions", lambda row: row["account"] in cast.CLIENTS, kind=kinds)
    to = _same_investors(market, position["account"])
    asked = market.post(
        position["account"],
        "transfers",
        account=position["account"],
        to_participant=broker_of(to),
        items=[{"position": position, "quantity": market.part_of(position["quantity"])}],
    )
    if market.sometimes(0.85):
        market.agree(market.act(to, asked, "receive", account=to))


@move(1, ("00:00", "19:30"))
def transfer_a_whole_account(market):
    account = market.any(*cast.CLIENTS)
    to = _same_investors(market, account)
    terms = {"to_participant": broker_of(to), **market.perhaps(keeps_collateral=[True])}
    asked = market.post(account, "transfers", account=account, whole_account=True, **terms)
    market.agree(market.act(to, asked, "receive", account=to))


@move(0.5, needs="transfer")
def undo_a_transfer(market):
    done = market.pick("transfers", status="effective")
    market.agree(market.act(done["account"], done, "ask-to-undo", reason="The wrong account"))


def deposit_and_cover(market, position, quantity):
    account, carteira = position["account"], COVER_CARTEIRAS[position["kind"]]
    series = market.pick("instruments", symbol=position["instrument"])
    asset = series["underlying"] or series["symbol"]
    market.post(
        account, "deposits", account=account, asset=asset, quantity=quantity, carteira=carteira
    )
    items = [{"position": position, "quantity": quantity}]
    market.agree(
        market.post(account, "coverage-requests", action="cover", account=account, items=items)
    )


@move(4, ("00:00", "19:30"))
def cover(market):
    kind = market.any("option", "option", "forward", "loan")
    position = market.pick(
        "positions", lambda row: -row["quantity"] > row["covered_quantity"], kind=kind
    )
    uncovered = -position["quantity"] - position["covered_quantity"]
    deposit_and_cover(market, position, market.part_of(uncovered))


@move(0.7, ("00:00", "19:30"), needs="cover")
def withdraw_cover(market):
    position = market.pick(
        "positions", lambda row: row["covered_quantity"], kind=["option", "loan"]
    )
    account = position["account"]
    items = [{"position": position, "quantity": market.part_of(position["covered_quantity"])}]
    market.post(account, "coverage-requests", action="withdraw", account=account, items=items)


@move(0.3)
def set_margin_terms(market):
    terms = market.perhaps(0.7, margin_rate=("0", "15", "100"), haircut=("0", "30", "100"))
    market.post(HOUSE, "risk-terms", instrument=market.any(*cast.SHARES[:2], cast.INDEX), **terms)


@move(1)
def deposit_collateral(market):
    held = _holding(market)
    assets = {"asset": held["asset"], "quantity": market.part_of(held["quantity"])}
    what = market.any(assets, {"amount": "5000.00"})
    market.post(held["account"], "collateral", action="deposit", account=held["account"], **what)


@move(0.5, needs="deposit_collateral")
def withdraw_collateral(market):
    given = market.pick("collateral", action="deposit", status="effective")
    what = {name: given[name] for name in (("asset", "quantity") if given["asset"] else ["amount"])}
    market.post(given["account"], "collateral", action="withdraw", account=given["account"], **what)
