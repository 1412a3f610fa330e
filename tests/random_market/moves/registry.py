from tests.random_market import cast
from tests.random_market.market import NothingToDo, move
from tests.random_market.requests import HOUSE, SECOND

MARKETS = ("cash", "options", "futures", "forwards", "lending", "borrowing")


@move(1)
def suspend_an_account(market):
    status = market.any("partly_suspended", "suspended")
    market.patch(HOUSE, "accounts", market.account(), status=status, reason="An order of court")


@move(2, needs="suspend_an_account")
def restore_an_account(market):
    account = market.pick(
        "accounts", lambda row: row["status"] != "active" or row["barred_markets"]
    )
    market.patch(
        HOUSE, "accounts", account["code"], status="active", barred_markets=[], reason="Over"
    )


@move(0.2, most=2)
def deactivate_an_account(market):
    account = market.account()
    market.post(account, f"accounts/{account}/deactivate")


@move(0.3)
def bar_a_market(market):
    market.patch(HOUSE, "accounts", market.account(), barred_markets=[market.any(*MARKETS)])


@move(0.5)
def link_accounts(market):
    investor = market.any(*cast.INVESTORS)
    start, end = (f"{broker}-{investor}" for broker in market.chance.sample(cast.BROKERS, 2))
    kind = market.any("optional_custodian", "mandatory_custodian", "option_exercise")
    market.agree(market.post(start, "links", type=kind, from_account=start, to_account=end))


@move(0.2, most=2)
def deactivate_a_link(market):
    link = market.pick("links", status="active")
    market.act(link["from_account"], link, "deactivate")


@move(0.2, most=2)
def change_clearing_member(market):
    is_with_2 = market.pick("participants", code="3")["clearing_member"] == "2"
    terms = {
        "clearing_member": "1" if is_with_2 else "2",
        "first_day": market.day(market.any(1, 2)),
    }
    market.agree(market.post("3", "member-changes", **terms))


@move(0.7)
def change_terms(market):
    change = market.any(
        {"round_lot": market.any(1, 10, 100)},
        {"tick": market.any("0.01", "0.05")},
        {"fixed_income": market.sometimes()},
        {"partial_give_ups": market.sometimes()},
        {"capture_blocks": market.sometimes()},
    )
    symbol = (
        cast.BOND_FUND if "fixed_income" in change else market.any(market.asset(), *cast.OPTIONS)
    )
    market.patch(HOUSE, "instruments", symbol, **change)


@move(3, needs="give_up")
def answer_an_approval(market):
    approval = market.pick("approvals", status="pending")
    verb = market.any("approve", "approve", "reject", "cancel")
    who = approval["participant"] if verb == "cancel" else approval["awaiting"][0]["participant"]
    market.act(who or (HOUSE if verb == "cancel" else SECOND), approval, verb)


@move(0.7, most=3)
def correct_a_name(market):
    document = cast.document(market.any(*cast.INVESTORS))
    name = f"Investor {next(market.serial)}"
    market.patch(market.any(HOUSE, *cast.BROKERS), "investors", document, name=name)


@move(0.8, most=3)
def change_roles(market):
    """Giving one up is mostly refused. Broker 4 never keeps assets, which other moves rely on."""
    code = market.any(*cast.BROKERS)
    roles = set(market.pick("participants", code=code)["roles"])
    toggled = market.any("PL", "PN", "PL", "PN", "AC", "PNP")
    market.patch(HOUSE, "participants", code, roles=sorted(roles ^ {toggled}))
    if toggled in ("AC", "PNP"):
        market.patch(HOUSE, "participants", code, roles=sorted(roles))


@move(0.7, most=3)
def state_an_issued_quantity(market):
    quantity = market.any(0, 100, 10**6, 10**7 + 1)
    market.patch(HOUSE, "instruments", market.asset(), issued_quantity=quantity)


@move(1, most=2)
def delist(market):
    symbol = market.any(*cast.SHARES[1:], cast.BDR, cast.DEBENTURE, *cast.OPTIONS)
    market.post(HOUSE, f"instruments/{symbol}/delist", reason="It went private")
    if market.sometimes():
        market.post(HOUSE, f"instruments/{symbol}/relist", reason="A mistake")


@move(1.5, most=1)
def erase_an_investor(market):
    """Those of the cast have open accounts, so it takes one who has none, a day or more later."""
    market.post(HOUSE, "parameter-changes", name="registry.retention_days", value="1")
    document = cast.document("99")
    if market.sandbox.rows("investors", document=document):
        market.post(HOUSE, f"investors/{document}/erase", reason="Asked for it")
    else:
        market.post("1", "investors", document=document, name="Former Client")
        raise NothingToDo("no former investor")
