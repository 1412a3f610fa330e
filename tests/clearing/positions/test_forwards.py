"""Forwards: declaration, early settlement, maturity and the fine."""

import pytest

from tests.support.callers import pick, refused
from tests.support.desk import ANA, ANA_AT_72, BRUNO, CARLA, EXPIRY, FORWARD, NIGHT, march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY


def settle(desk, timing="two_days", account=BRUNO, **more):
    return desk[account].post(
        "forward-settlements/",
        position=desk.position(account, FORWARD)["id"],
        timing=timing,
        **more,
    )


def answer(desk, who, request, verb):
    return desk.act(who, "forward-settlements", request, verb)["status"]


def fines(desk):
    return desk.cash(ANA, "fine")


@pytest.fixture
def covered(desk):
    """On Tuesday, Ana has sold Bruno 1,000 at 10.10 for the 20th, covered. He banks at 8 too."""
    desk.forward()
    desk.deposit(ANA, 1000, carteira="2601-8")
    desk.cover(ANA, 1000, FORWARD)
    desk.open("8-12", 12)
    desk.go_to(TUESDAY, "11:00")
    return desk


@pytest.mark.rule("MKT-61", "POS-41", "POS-8")
@pytest.mark.long
def test_a_declared_forward_is_allocated_and_gets_its_number_overnight(desk):
    terms = {
        "side": "buy",
        "asset": "WEGE3",
        "quantity": 1000,
        "price": "32.45678912",
        "period_rate": "1.2345",
    }
    for days in (15, 1000):
        with refused("MKT-61", "16 to 999"):
            desk["3"].post("forwards/", term_days=days, **terms)
    forward = desk["3"].post("forwards/", term_days=19, counterparty="72", **terms)
    assert (pick(forward, "status", "forward_price", "maturity"), desk.house.rows("trades/")) == (
        ("pending", "32.86", march(23)),
        [],
    )

    trade = {"id": desk.act("72", "forwards", forward, "approve", account=BRUNO)["trade"]}
    desk.allocate(desk.parts(trade)[0], (ANA, 600), (CARLA, 400))

    assert desk.positions(ANA, "kind", "quantity", "contract_number") == [("forward", 600, None)]
    with refused("POS-8"):
        desk.ask(ANA, "72", 600, FORWARD)
    desk.go_to(TUESDAY, "09:00")
    assert desk.positions(ANA, "contract_number") == [forward["id"]]
    desk.go_to(march(23), "09:00")
    assert desk.cash(BRUNO, "forward") == [(march(23), "32860.00")]


@pytest.mark.rule("MKT-61")
def test_a_direct_forward_needs_no_answer_and_an_unanswered_one_ends_with_the_session(desk):
    terms = {
        "side": "buy",
        "account": ANA,
        "asset": "WEGE3",
        "quantity": 100,
        "price": "10.00",
        "period_rate": "1",
        "term_days": 30,
    }
    direct, sent = (
        desk["3"].post("forwards/", other_account=CARLA, **terms),
        desk["3"].post("forwards/", counterparty="72", **terms),
    )

    desk.go_to(MONDAY, "17:00:01")

    assert [desk.reread("forwards", each) for each in (direct, sent)] == ["open", "rejected"]
    assert desk.positions(CARLA) == [(FORWARD, -100)]


@pytest.mark.rule("TRD-50")
def test_r5_holds_the_price_to_the_days_range_and_the_rate_to_the_nearest_di1(desk):
    for price in ("9.90", "10.10"):
        desk.trade(CARLA, BRUNO, 100, price)
    for symbol, expiry, rate in (
        ("DI1J26", "2026-04-01", "10.00"),
        ("DI1F27", "2027-01-04", "30.00"),
    ):
        desk.house.post("instruments/", symbol=symbol, kind="future", expiry=expiry, multiplier="1")
        desk.price(symbol, "2026-02-27", rate, settlement=rate)
    # Over 14 business days, 8% and 12% a year are 0.42848% and 0.63159%.
    for price, rate in (
        ("9.89", "0.5"),
        ("10.11", "0.5"),
        ("10.00", "0.4284"),
        ("10.00", "0.6316"),
    ):
        with refused("TRD-50"):
            desk.forward(price=price, period_rate=rate)

    for price, rate in (("9.90", "0.4285"), ("10.10", "0.6315")):
        desk.forward(price=price, period_rate=rate)
    waived = desk.house.post(
        "forwards/",
        side="buy",
        account=ANA,
        asset="WEGE3",
        quantity=1,
        price="50",
        period_rate="9",
        term_days=18,
        waive_tunnel=True,
    )
    assert waived["status"] == "open"


@pytest.mark.rule("TRD-55")
def test_a_forward_as_large_as_the_quantity_tunnel_is_refused(desk):
    desk.house.patch("listings/WEGE3/", tunnels_enabled=True, shares_outstanding=50_000)

    with refused("TRD-55", "less than 1000"):
        desk.forward()


@pytest.mark.rule("MKT-63")
def test_a_renewal_is_within_3_percent_of_the_last_trade_and_settles_the_old_contract(covered):
    covered.trade(CARLA, "72-1001", 100, "20.00")
    terms = {
        "side": "buy",
        "account": BRUNO,
        "other_account": "72-1001",
        "asset": "WEGE3",
        "quantity": 500,
        "period_rate": "1",
        "term_days": 30,
        "renews": covered.position(BRUNO, FORWARD)["id"],
    }
    for price in ("19.39", "20.61"):
        with refused("MKT-63", "19.40 to 20.60"):
            covered["72"].post("forwards/", price=price, **terms)

    for price in ("19.40", "20.60"):
        covered["72"].post("forwards/", price=price, **terms)

    assert covered.cash(BRUNO, "forward") == [(THURSDAY, "-5050.00")] * 2


@pytest.mark.rule("ALC-63", "ACC-13")
def test_a_fintermo_purchase_is_in_the_asset_of_its_forward(desk):
    fintermo = desk.open("3-4", kind="fintermo")
    desk.house.post("instruments/", symbol="VALE3", kind="share")
    desk.forward(seller=fintermo)

    with refused("ALC-63"):
        desk.allocate(desk.part(instrument="VALE3"), (fintermo, 100))
    assert pick(desk.allocate(desk.part(), (fintermo, 100)), "account") == [fintermo]


@pytest.mark.rule("POS-37", "POS-38", "POS-41")
@pytest.mark.long
def test_a_covered_forward_settles_early_in_part_from_its_cover(covered):
    with refused("POS-37"):
        settle(covered, account=ANA)

    assert pick(
        settle(covered, "one_day", quantity=400), "status", "amount", "settlement_date"
    ) == ("effective", "-4040.00", WEDNESDAY)

    with refused("POS-37", "600"):
        settle(covered, quantity=601)
    with refused("POS-24"):
        covered.ask(ANA, "8", 1000, FORWARD)
    assert covered.instructions(ANA) == [("2601-8", "debit", 400)]
    covered.go_to(WEDNESDAY, "16:00")
    assert (covered.holdings(BRUNO), covered.blocked(ANA)) == (
        [("WEGE3", "2101-6", 400)],
        {"2601-8": (600, 600)},
    )
    covered.go_to(EXPIRY, NIGHT)
    assert covered.cash(ANA, "forward") == [(WEDNESDAY, "4040.00"), (EXPIRY, "6060.00")]
    assert (covered.positions(ANA), pick(covered.house.rows("forwards/"), "status")) == (
        [],
        ["settled"],
    )


@pytest.mark.rule("POS-38", "POS-79")
@pytest.mark.long
def test_an_uncovered_forward_settles_early_from_t7_whole_and_may_fail(desk):
    desk.forward()
    desk.go_to(march(10), "11:00")
    with refused("POS-38", march(11)):
        settle(desk)
    desk.go_to(march(11), "11:00")
    with refused("POS-38", "whole"):
        settle(desk, quantity=500)
    settle(desk, "one_day")
    desk.deposit(ANA, 300, carteira="2601-8")
    desk.cover(ANA, 300, FORWARD)
    assert desk.instructions(ANA, march(12)) == [("2101-6", "debit", 700), ("2601-8", "debit", 300)]

    desk.go_to(march(12), "16:00")

    assert desk.positions(ANA, "kind", "quantity") == [("fail", -700)]


@pytest.mark.rule("POS-39", "POS-47")
@pytest.mark.long
def test_the_last_days_and_hours_for_an_early_settlement(covered):
    covered.go_to(march(18), "19:30")
    assert settle(covered, quantity=100)["settlement_date"] == EXPIRY
    covered.go_to(march(18), "19:30:01")
    with refused("POS-47"):
        settle(covered, quantity=100)
    covered.go_to(march(19), "11:00")
    with refused("POS-39"):
        settle(covered, quantity=100)

    assert settle(covered, "one_day", quantity=100)["settlement_date"] == EXPIRY
    covered.go_to(EXPIRY, "16:00")
    assert covered.holdings(BRUNO) == [("WEGE3", "2101-6", 1000)]


@pytest.mark.rule("POS-40", "POS-47")
@pytest.mark.long
def test_a_directed_settlement_is_discarded_without_the_custodians_word(covered):
    covered.add_broker("50", roles=["PN"], accounts=())
    for account in (ANA_AT_72, covered.open("50-12", 12)):
        with refused("POS-40"):
            settle(covered, deposit_account=account)
    approved, ignored = (
        settle(covered, quantity=size, deposit_account="8-12") for size in (100, 200)
    )
    answer(covered, "8", approved, "approve")

    covered.go_to(TUESDAY, "19:30:01")

    with refused("POS-47"):
        answer(covered, "8", ignored, "approve")
    covered.go_to(THURSDAY, "16:00")
    assert (covered.holdings("8-12"), covered.positions(BRUNO)) == (
        [("WEGE3", "2101-6", 100)],
        [(FORWARD, 900)],
    )


@pytest.mark.rule("POS-42", "POS-43")
def test_cancelling_on_the_day_needs_only_a_custodian_that_has_approved(covered):
    plain, pending, approved = (
        settle(covered, quantity=100, deposit_account=each) for each in (None, "8-12", "8-12")
    )
    answer(covered, "8", approved, "approve")

    assert [answer(covered, "72", each, "cancel") for each in (plain, pending, approved)] == [
        "cancelled",
        "cancelled",
        "cancel_requested",
    ]
    assert answer(covered, "8", approved, "approve") == "cancelled"
    assert (
        covered.cash(BRUNO, "forward"),
        covered.position(ANA, FORWARD)["committed_quantity"],
    ) == ([], 0)


@pytest.mark.rule("POS-44")
@pytest.mark.parametrize(
    ("agreeing", "outcome"),
    [(("3", "8"), "cancelled"), (("3",), "effective"), (("8",), "effective")],
)
@pytest.mark.long
def test_cancelling_on_the_next_day_needs_the_seller_and_the_custodian(covered, agreeing, outcome):
    quick, request = (
        settle(covered, "one_day", quantity=100),
        settle(covered, quantity=100, deposit_account="8-12"),
    )
    answer(covered, "8", request, "approve")
    covered.go_to(WEDNESDAY, "09:00")
    with refused("POS-44"):
        answer(covered, "72", quick, "cancel")

    answer(covered, "72", request, "cancel")
    for who in agreeing:
        covered.act(who, "approvals", covered[who].rows("approvals/")[0], "approve")
    covered.go_to(WEDNESDAY, "19:30:01")

    assert covered.reread("forward-settlements", request) == outcome


@pytest.mark.rule("POS-45", "POS-46")
@pytest.mark.parametrize(("verb", "receiver"), [("approve", BRUNO), ("reject", "8-12")])
@pytest.mark.long
def test_the_delivery_at_maturity_is_directed_whole_and_stands_without_the_custodian(
    covered, verb, receiver
):
    with refused("POS-45"):
        settle(covered, "maturity", quantity=500, deposit_account="8-12")
    assert (
        answer(covered, "72", settle(covered, "maturity", deposit_account="8-12"), "cancel")
        == "cancelled"
    )
    request = settle(covered, "maturity", deposit_account="8-12")
    answer(covered, "8", request, "approve")

    answer(covered, "72", request, "cancel")
    answer(covered, "8", request, verb)

    covered.go_to(EXPIRY, "16:00")
    assert covered.holdings(receiver) == [("WEGE3", "2101-6", 1000)]


@pytest.mark.rule("POS-74", "POS-77")
@pytest.mark.long
def test_the_uncovered_part_is_fined_from_t2_until_it_is_covered(desk):
    desk.forward(quantity=10_000, price="32.86", period_rate="0")
    desk.deposit(ANA, 10_000, carteira="2601-8")
    desk.cover(ANA, 4000, FORWARD)
    desk.go_to(FRIDAY, "12:00")
    desk.cover(ANA, 6000, FORWARD)

    desk.go_to(march(10), "12:00")

    assert fines(desk) == [(THURSDAY, "-985.80"), (FRIDAY, "-985.80")]
    assert desk.balances(THURSDAY, "member") == {"3": "-985.80"}


@pytest.mark.rule("POS-76")
@pytest.mark.long
def test_the_fine_is_capped_each_day(desk):
    desk.forward(quantity=5_000_000, period_rate="0")

    desk.go_to(FRIDAY, "09:00")

    assert fines(desk) == [(THURSDAY, "-200000.00"), (FRIDAY, "-200000.00")]


@pytest.mark.rule("POS-75")
@pytest.mark.long
def test_a_failed_linked_purchase_is_fined_from_t7(desk):
    desk.forward()
    desk.allocate(desk.part(quantity=1000), (ANA, 1000, "2601-8"))

    desk.go_to(march(12), "09:00")

    assert fines(desk) == [(march(12), "-50.50")]
