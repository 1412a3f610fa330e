"""The central bank's FX swap auctions. Its account is at broker 8."""

from decimal import Decimal

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, BRUNO, CARLA, NIGHT
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY

BANK, SWAP = "8-11", "SCSM601"
KEY = {
    "notice_number": 44001,
    "proposal_number": 7,
    "selic_account": "123400001",
    "maturity": "2026-06-01",
}


def propose(desk, **more):
    terms = {"accrual_start": MONDAY, "side": "buy", "quantity": 100, "rate": "4.8"}
    return desk.house.post("swap-proposals/", bank_account=BANK, **KEY | terms | more)


def confirm(desk, account=ANA, **more):
    return desk[account].post("swap-confirmations/", account=account, **KEY | more)


def trades(desk, *fields):
    return pick(desk.house.rows("trades/"), *fields)


@pytest.mark.rule("ALC-25")
def test_a_proposal_confirmed_with_its_five_data_is_a_trade_with_the_central_bank(desk):
    proposal = propose(desk, side="sell", rate="-0.25")
    with problem(409, "already has this proposal"):
        propose(desk)
    for wrong in (
        {"notice_number": 44002},
        {"proposal_number": 8},
        {"selic_account": "123400002"},
        {"maturity": "2026-07-01"},
    ):
        with refused("ALC-25", "No proposal that awaits"):
            confirm(desk, **wrong)
    with problem(400, "not yours"):
        desk["72"].post("swap-confirmations/", account=ANA, **KEY)
    with problem(400, "central bank's own"):
        confirm(desk, BANK)
    assert (desk["3"].rows("swap-proposals/"), trades(desk, "id")) == ([], [])

    confirmed = confirm(desk, selic_account="1234.00.00-1")

    assert trades(desk, "id", "instrument", "buyer", "seller", "quantity", "price") == [
        (confirmed["trade"], SWAP, "8", "3", 100, "-0.25")
    ]
    assert (desk.positions(ANA), desk.positions(BANK)) == ([(SWAP, -100)], [(SWAP, 100)])
    assert (confirmed["status"], desk.reread("swap-proposals", proposal)) == ("booked", "booked")
    with problem(409, "already confirmed"):
        confirm(desk)
    with refused("ALC-25", "No proposal that awaits"):
        confirm(desk, BRUNO)
    assert desk["72"].rows("swap-confirmations/") == []


@pytest.mark.rule("ALC-25")
def test_confirmations_close_at_six_and_the_trade_is_then_allocated_like_any_other(desk):
    propose(desk)
    late = propose(desk, proposal_number=8)
    desk.go_to(MONDAY, "18:00")

    trade = {"id": confirm(desk, "3-capture")["trade"]}
    desk.go_to(MONDAY, "18:00:01")

    with refused("ALC-25", "ended at", "18:00"):
        confirm(desk, proposal_number=8)
    with refused("ALC-25", "ended at"):
        propose(desk, proposal_number=9)
    assert desk.reread("swap-proposals", late) == "lapsed"
    desk.allocate(desk.parts(trade)[0], (ANA, 60), (CARLA, 40))
    assert (desk.positions(ANA), desk.positions(CARLA)) == ([(SWAP, 60)], [(SWAP, 40)])


def test_a_wrong_proposal_is_refused_or_cancelled_and_entered_again(desk):
    for wrong, words in (
        ({"accrual_start": "2026-03-07"}, "not a business day"),
        ({"maturity": "2026-06-06"}, "not a business day"),
        ({"accrual_start": "2026-02-27"}, "before the auction"),
        ({"date": TUESDAY, "accrual_start": TUESDAY}, "not been held"),
        ({"rate": "-80", "maturity": "2027-06-01"}, "no such rate"),
        ({"selic_account": "12A"}, "digits"),
    ):
        with problem(400, words):
            propose(desk, **wrong)
    mistaken = propose(desk, accrual_start=WEDNESDAY)
    confirmed = confirm(desk)

    desk.act(None, "swap-proposals", mistaken, "cancel", reason="The wrong day")

    assert desk.reread("swap-confirmations", confirmed) == "cancelled"
    right = propose(desk)
    assert confirm(desk)["status"] == "booked"
    with problem(409, "already been booked"):
        desk.act(None, "swap-proposals", right, "cancel", reason="Too late")


@pytest.mark.rule("MKT-68")
@pytest.mark.parametrize("start", ["2018-01-02T10:30:00-02:00"])
def test_a_swaps_ticker_is_the_one_in_b3s_price_report(market):
    market.open("72-1", 1)
    terms = {**KEY, "accrual_start": "2018-01-03", "side": "buy", "quantity": 1, "rate": "3"}

    def opened(number, maturity):
        given = terms | {"proposal_number": number, "maturity": maturity}
        return market.house.post("swap-proposals/", bank_account="72-1", **given)["instrument"]

    maturities = ["2018-03-01", "2018-04-02", "2018-10-01", "2018-10-01"]
    assert [opened(*each) for each in enumerate(maturities, 1)] == [
        *("SCSH801", "SCSJ802", "SCSV801", "SCSV801")
    ]
    assert pick(market.house.get("instruments/SCSJ802/"), "contract", "expiry") == (
        ("SCS", "2018-04-02")
    )
    with refused("MKT-68", "ten years"):
        opened(5, "2028-03-01")


@pytest.mark.rule("POS-6", "ALC-25")
@pytest.mark.long
def test_a_swap_is_a_trade_and_a_position_from_the_day_its_accrual_starts(desk):
    propose(desk, accrual_start=WEDNESDAY)
    confirmed = confirm(desk)

    desk.go_to(WEDNESDAY, "08:59")
    assert (confirmed["status"], desk.positions(ANA), trades(desk, "id")) == ("confirmed", [], [])
    desk.go_to(WEDNESDAY, "09:00")

    assert trades(desk, "trade_date", "settlement_date") == [(WEDNESDAY, THURSDAY)]
    assert desk.positions(ANA) == [(SWAP, 100)]


@pytest.mark.rule("OFC-46")
@pytest.mark.long
def test_lost_days_move_the_confirmation_and_the_trade_but_not_the_accrual(desk):
    propose(desk, accrual_start=TUESDAY)
    confirm(desk)
    desk.house.post("extraordinary-holidays/", first_day=TUESDAY, business_days=2, reason="Flood")
    desk.go_to(TUESDAY, "12:00")
    propose(desk, proposal_number=8, accrual_start=THURSDAY)
    with refused("OFC-46", THURSDAY):
        confirm(desk, CARLA, proposal_number=8)

    desk.go_to(THURSDAY, "18:00")
    confirm(desk, CARLA, proposal_number=8)

    assert trades(desk, "trade_date", "settlement_date") == [(THURSDAY, FRIDAY)] * 2
    for name, day, value in (
        *(("CDI", TUESDAY, "10"), ("PTAX", MONDAY, "5.00")),
        *(("PTAX", TUESDAY, "5.02"), ("PTAX", WEDNESDAY, "5.05")),
    ):
        desk.house.post("rates/", name=name, date=day, value=value)
    desk.house.post("prices/", instrument=SWAP, date=THURSDAY, settlement_rate="4.9")
    desk.go_to(THURSDAY, NIGHT)
    step = desk.step(THURSDAY, "swap_accrual")
    assert step["status"] != "done"
    assert f"CDI of {WEDNESDAY}" in str(step)

    desk.house.post("rates/", name="CDI", date=WEDNESDAY, value="10")
    for _again in range(2):
        desk.act(None, "day-end-steps", step, "run-again")

    # At 4.8%, 90 days give 98,814.23 and 88 days 98,840.27. The first, carried by two days of CDI
    # against a dollar that went from 5.00 to 5.05, is 97,909.88. A point is 0.50 * 5.05 reais.
    assert pick(desk.house.rows("swap-confirmations/"), "late_accrual") == ["-2349.23475", None]
    # The day settles at 98,816.40. Ana's result counts from 97,909.88, and Carla's from 98,840.27.
    for account, result in ((ANA, "-228896.30"), (CARLA, "6027.18")):
        days, amounts = zip(*desk.cash(account, "daily_settlement"), strict=True)
        assert (set(days), sum(map(Decimal, amounts))) == ({FRIDAY}, Decimal(result))
