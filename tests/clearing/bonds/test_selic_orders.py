"""SELIC accounts, and the orders that move bonds and cash."""

import pytest

from tests.support.bonds import BILL, BUYER, CASH, SELLER, SELLER_KEPT
from tests.support.callers import pick, problem, refused
from tests.support.live import LiveVenue
from tests.support.market import MONDAY, TUESDAY


@pytest.fixture
def live(chain, monkeypatch):
    """Nobody plays the central bank: the house's bridge records its answers."""
    chain.venue = LiveVenue(chain.market, monkeypatch)
    bridge = chain.token_with("payments", at=None)
    chain.answer = lambda order, verb="confirm", **body: bridge.post(
        f"selic-orders/{order['id']}/{verb}/", **body
    )
    chain.bridge = bridge
    return chain


@pytest.mark.rule("ACC-29")
def test_a_link_joins_one_holders_two_accounts_at_one_custodian(bonds):
    bonds.add_broker("8", roles=["PNP", "MC"], accounts=())
    with refused("ACC-29", "AC"):
        bonds.open("8-1", 13, "selic")
    for code, person, kind in (
        *(("3-13", 13, "normal"), ("3-23", 13, "normal"), ("3-1", 13, "selic")),
        *(("3-2", 13, "selic"), ("3-3", 14, "selic"), ("72-1", 13, "selic")),
    ):
        bonds.open(code, person, kind)
    for end, words in (("3-3", "same holder"), ("72-1", "one participant"), ("3-23", "cannot go")):
        with refused("ACC-29", words):
            bonds.link("selic", "3-13", end)

    link = bonds.link("selic", "3-13", "3-1")

    for start, end in (("3-13", "3-2"), ("3-23", "3-1")):
        with refused("ACC-29", "already"):
            bonds.link("selic", start, end)
    bonds.house.post("instruments/", symbol="WEGE3", kind="share")
    with refused("ACC-29"):
        bonds.deposit("3-1", 100)
    assert pick(bonds.parts(bonds.trade("3-1", BUYER, 100)), "account") == ["3-error"]
    bonds.deposit("3-13", 1, BILL)
    with refused("ACC-29", "still has"):
        bonds.act("3", "links", link, "deactivate")
    bonds.order("bond_withdrawal", "3-13", asset=BILL, quantity=1)
    assert bonds.act("3", "links", link, "deactivate")["status"] == "inactive"


@pytest.mark.rule("ACC-29", "ACC-38")
def test_a_bond_goes_nowhere_that_shares_do(bonds):
    with refused("ACC-38"):
        bonds["3"].post(
            "movements/", account=SELLER, asset=BILL, quantity=1, to_account=BUYER, reason="Gift"
        )
    with refused("REP-8"):
        bonds["3"].post("collateral/", action="deposit", account=SELLER, asset=BILL, quantity=1)
    with refused("ALC-1"):
        bonds.trade(BUYER, SELLER, 1, instrument=BILL)
    with refused("ALC-1"):
        bonds.house.post("listings/", instrument=BILL, venue="b3", reference_price="900")
    with problem(400, "underlying"):
        bonds.add_option(underlying=BILL)
    with problem(400, "asset"):
        bonds.house.post(
            "corporate-actions/", asset=BILL, kind="split", factor="2", last_cum_date=TUESDAY
        )


@pytest.mark.rule("REP-4", "REP-1", "REP-3")
def test_bonds_arrive_only_once_selic_confirms(live):
    deposit = live.deposit(BUYER, 500, BILL)
    (order,) = live.bridge.rows("selic-orders/", status="pending")
    assert (deposit["status"], live.purposes(BUYER)) == ("pending", {})
    sent = live.bridge.events("selic_order.pending")[-1]
    assert pick(sent, "id", "kind", "account", "asset", "quantity") == (
        *(order["id"], "bond_deposit", BUYER),
        *(BILL, 500),
    )
    with problem(403):
        live.act("72", "selic-orders", order, "confirm")

    live.venue.run_to(TUESDAY, "09:00")
    live.answer(order)

    with problem(409, "Confirmed"):
        live.answer(order)
    assert live.reread("deposits", deposit) == "effective"
    assert pick(live["72"].download("holdings.csv"), "purpose", "quantity") == [("21", "500")]
    assert pick(live["72"].rows("ledger-entries/"), "kind", "quantity") == [("deposit", 500)]
    assert live["3"].rows("selic-orders/", account=BUYER) == []


@pytest.mark.rule("REP-5", "REP-7", "REP-1")
def test_cash_moves_by_the_custodians_bank_once_the_str_confirms(live):
    live.house.post("banks/", code="341", name="A bank")
    live.house.post("bank-clients/", participant="3", bank="341")

    coming = live.pay_in(SELLER, "1000.00")
    assert pick(coming, "status", "message", "bank") == ("pending", "LDL0013", "341")
    assert live.deposited_cash(SELLER) == "0.00"
    live.answer(coming)
    leaving = live.order("cash_withdrawal", SELLER, amount="400.00")
    assert pick(leaving, "message", "bank") == ("LDL0015", "341")
    assert live.deposited_cash(SELLER, "amount", "blocked") == ("1000.00", "400.00")
    live.answer(leaving)

    live.venue.run_to(TUESDAY, "09:00")
    assert pick(live["3"].rows("deposited-cash/"), "amount", "blocked") == [("600.00", "0.00")]
    assert pick(live["3"].rows("deposited-cash-entries/"), "amount") == ["1000.00", "-400.00"]


@pytest.mark.rule("REP-6", "REP-10")
def test_a_withdrawal_is_whole_or_nothing_and_blocks_what_it_takes(live):
    def withdraw(quantity, **more):
        return live["3"].post("withdrawals/", account=SELLER, asset=BILL, quantity=quantity, **more)

    with refused("REP-10", "10000 LTN20270101 free", "not 10001"):
        withdraw(10_001)
    with refused("REP-10", "purpose 21"):
        withdraw(1, carteira="22")
    with refused("REP-10", CASH):
        live.order("cash_withdrawal", BUYER, amount="10000000.01")
    assert (
        live.house.rows("withdrawals/") == live.house.rows("selic-orders/", status="pending") == []
    )

    failing, _going = withdraw(6000), withdraw(4000)
    with refused("REP-10"):
        withdraw(1)
    with refused("REP-17"):
        live.offer_repo(quantity=1)
    first, second = live.house.rows("selic-orders/", status="pending")
    with problem(409):
        live.act("3", "selic-orders", first, "cancel")
    assert live.answer(first, "refuse", reason="No match")["detail"] == "No match"
    live.answer(second)

    assert live.reread("withdrawals", failing) == "rejected"
    assert pick(
        live.house.rows("holdings/", account=SELLER, asset=BILL), "quantity", "blocked"
    ) == [(6000, 0)]


@pytest.mark.rule("REP-9", "REP-2")
def test_what_refuses_a_deposit(chain):
    chain.add_broker("7", roles=["PNP", "MC"], accounts=["1"])
    chain.open("3-13", 13)
    gone = chain.add_bond("LTN", "2026-03-02")
    delisted = chain.add_bond("LTN", "2026-07-01")
    chain.house.post(f"instruments/{delisted}/delist/", reason="Not admitted")

    with problem(403):
        chain.deposit("7-1", 1, BILL)
    with problem(400, "account"):
        chain["72"].post("selic-orders/", kind="cash_deposit", account=SELLER, amount="1.00")
    with problem(400, "quantity", "amount"):
        chain.order("bond_deposit", SELLER, asset=BILL, amount="1.00")
    for account, bond, more, words in (
        ("3-13", BILL, {}, "SELIC account"),
        (SELLER, BILL, {"carteira": "22"}, "purpose 21"),
        (SELLER, gone, {}, "matured on 2026-03-02"),
        (SELLER, delisted, {}, "delisted"),
    ):
        with refused("REP-9", words):
            chain.deposit(account, 1, bond, **more)
    with refused("REP-9", "SELIC account"):
        chain.pay_in("3-13")
    for account, bond in (("3-13", BILL), (SELLER, gone)):
        with refused("REP-9"):
            chain.house.post(
                "ledger-corrections/", account=account, asset=bond, quantity=1, reason="A miscount"
            )

    chain.go_to(MONDAY, "18:15")
    assert chain.order("bond_deposit", SELLER, asset=BILL, quantity=1)["status"] == "confirmed"
    chain.go_to(MONDAY, "18:15:01")
    for kind in ("bond_deposit", "bond_withdrawal", "pledge"):
        with refused("REP-2"):
            chain.order(kind, SELLER, asset=BILL, quantity=1)


@pytest.mark.rule("REP-8")
def test_collateral_needs_free_bonds_the_named_participant_and_selic(live):
    def move(kind, quantity, to=SELLER):
        return live.order(kind, SELLER_KEPT, asset=BILL, quantity=quantity, collateral_account=to)

    def pledged():
        return live.house.get(f"accounts/{SELLER}/margin/")["collateral"]

    with refused("REP-8", "free"):
        move("pledge", 10_001)
    with refused("REP-8", "PNP or a PL"):
        move("pledge", 1, SELLER_KEPT)
    anothers = move("pledge", 1, BUYER)
    with refused("REP-8", "this investor's"):
        live.act("72", "selic-orders", anothers, "approve")
    live.act("72", "selic-orders", anothers, "reject")

    order = move("pledge", 1000)
    assert live.waits(order) == [("3", "18:15", "reject")]
    with problem(409):
        live.answer(order)
    live.answer(live.act("3", "selic-orders", order, "approve"))
    # 1,000 x 912.345678, less the usual haircut of 20%.
    assert (pledged(), live.purposes(SELLER_KEPT)) == ("729876.54", {"21": 9000})

    with refused("REP-8", "free"):
        live.act("3", "selic-orders", move("release", 1001), "approve")
    for verb, body, left in (
        ("refuse", {"reason": "Closed"}, "729876.54"),
        ("confirm", {}, "0.00"),
    ):
        sent = live.act("3", "selic-orders", move("release", 1000), "approve")
        assert pledged() == "0.00"
        live.answer(sent, verb, **body)
        assert pledged() == left
    assert live.blocked(SELLER_KEPT) == {"2101-6": (10_000, 0)}


@pytest.mark.rule("REP-8")
def test_collateral_that_margin_needs_is_not_released(bonds):
    bonds.order("pledge", SELLER, asset=BILL, quantity=5000)
    bonds.deposit(BUYER, 2000, BILL)
    bonds.order("pledge", BUYER, asset=BILL, quantity=2000)
    bonds.set_risk(BILL, margin_rate="100", haircut="0")
    bonds.lend_bonds()

    with refused("POS-60"):
        bonds.order("release", BUYER, asset=BILL, quantity=1001)
    assert bonds.order("release", BUYER, asset=BILL, quantity=999)["status"] == "confirmed"


def test_a_custodian_makes_its_sandbox_refuse_or_fall_silent(bonds, monkeypatch):
    with problem(400, "participant"):
        bonds["3"].post("selic-rehearsals/", participant="0", answer="fail")
    with problem(403):
        bonds["3"].post("selic-rehearsals/", participant="72", answer="fail")
    bonds["3"].post("selic-rehearsals/", answer="fail")
    assert bonds.deposit(SELLER, 1, BILL)["status"] == "rejected"
    assert bonds.pay_in(BUYER)["status"] == "confirmed"

    bonds["3"].post("selic-rehearsals/", answer="silent")
    waiting = bonds.pay_in(SELLER)
    assert waiting["status"] == "pending"
    bonds["3"].post("selic-rehearsals/", answer="confirm")
    assert (bonds.reread("selic-orders", waiting), bonds.deposited_cash(SELLER)) == (
        "confirmed",
        CASH,
    )

    LiveVenue(bonds.market, monkeypatch)
    with problem(403, "live"):
        bonds["3"].post("selic-rehearsals/", answer="confirm")
