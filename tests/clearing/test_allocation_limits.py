"""Each limit at its last instant and a second later, with the sweep on time, late and run twice.

The trade date is the Thursday before Good Friday, so the next business day is a Monday.
"""

from datetime import datetime

import pytest

from marketops.timekeeping import clock, sweep
from tests.support.accounts import (
    ABROAD,
    ADMINCON,
    FINTERMO,
    GIVES_UP,
    GIVES_UP_ABROAD,
    INTERMEDIARY,
    LATE,
    LINKED,
    MARKET_MAKER,
    MASTER,
    RESIDENT,
)
from tests.support.callers import pick, refused
from tests.support.desk import Desk
from tests.support.market import at

T, NEXT = "2026-04-02", "2026-04-06"
pytestmark = pytest.mark.parametrize("start", [at(T, "14:10")])


@pytest.fixture(params=["on time", "late", "twice"])
def go(request, accounts):
    def move(day, time):
        if request.param == "late":
            clock.step_to(datetime.fromisoformat(at(day, time)))
            return
        accounts.go_to(day, time)
        if request.param == "twice":
            for each in sweep.DEADLINES:
                if each.name in ("allocation.limits", "allocation.large_lots", "approvals.silence"):
                    each.run(clock.now())

    return move


def ends_at(
    market, go, source, share, day, time, limit, rule="ALC-39", instrument="WEGE3", side="buy"
):
    ends = (source, "72-1001") if side == "buy" else ("72-1001", source)
    (part,) = market.parts(market.trade(*ends, 200, "1.00", instrument), side)
    go(day, time)
    market.allocate(part, (share[0], 100, *share[1:]))
    go(day, f"{time}:01")
    with refused(rule, f"{day} {time}:00", *([limit] if rule != limit else [])):
        market.allocate(part, (share[0], 100, *share[1:]))
    assert market.house.rows("violations/") == []


@pytest.mark.rule("ALC-45", "ACC-15")
@pytest.mark.parametrize("source", ["3", MARKET_MAKER])
def test_thirty_minutes_for_a_resident(accounts, go, source):
    ends_at(accounts, go, source, [RESIDENT], T, "14:40", "ALC-45")


@pytest.mark.rule("ALC-46")
def test_an_hour_for_a_master(accounts, go):
    ends_at(accounts, go, "3", [MASTER], T, "15:10", "ALC-46", "ALC-46")


@pytest.mark.rule("ALC-47")
@pytest.mark.parametrize("account", [ADMINCON, INTERMEDIARY, FINTERMO])
def test_thirty_minutes_for_the_other_grouping_accounts(accounts, go, account):
    ends_at(accounts, go, "3", [account], T, "14:40", "ALC-47")


@pytest.mark.rule("ALC-48", "ALC-52")
@pytest.mark.parametrize(("source", "account"), [(MASTER, LINKED), (ADMINCON, RESIDENT)])
def test_from_a_grouping_account_a_resident_has_until_half_past_eight(
    accounts, go, source, account
):
    ends_at(accounts, go, source, [account], T, "20:30", "ALC-52")


@pytest.mark.rule("ALC-48", "ALC-53")
def test_a_non_resident_has_until_three_on_the_next_business_day(accounts, go):
    ends_at(accounts, go, "3", [ABROAD], NEXT, "15:00", "ALC-53")


@pytest.mark.rule("ALC-55", "ALC-56")
@pytest.mark.parametrize(
    ("expiry", "time", "limit"), [(T, "18:00", "ALC-55"), (NEXT, "20:30", "ALC-56")]
)
def test_the_cut_offs_of_options(accounts, go, expiry, time, limit):
    accounts.add_option(expiry=expiry)
    ends_at(accounts, go, "3", [ABROAD], T, time, limit, instrument="WEGEC100")


@pytest.mark.rule("ALC-56")
def test_a_resident_has_until_half_past_eight_for_an_option_or_a_forward(accounts):
    accounts.add_option(expiry=NEXT)
    accounts.part(ADMINCON, 200, "WEGEC100")
    Desk(accounts).forward(ADMINCON, "72-1001")
    option, forward = accounts.house.rows("allocations/", account=ADMINCON)

    accounts.go_to(T, "20:30")
    for part in (option, forward):
        accounts.allocate(part, (RESIDENT, 100))
    accounts.go_to(T, "20:30:01")

    swept = accounts.house.rows("allocations/", account="3-error")
    assert pick(swept, "quantity") == [100, 900]
    for part in swept:
        with refused("ALC-39", f"{T} 20:30:00", "ALC-56"):
            accounts.allocate(part, (RESIDENT, 100))


@pytest.mark.rule("ALC-57")
def test_from_admincon_to_a_master(accounts, go):
    ends_at(accounts, go, ADMINCON, [MASTER], T, "20:30", "ALC-57", "ALC-57")


@pytest.mark.rule("ALC-58")
@pytest.mark.parametrize(
    ("day", "time", "limit"), [(T, "20:00", "ALC-58"), (NEXT, "15:00", "ALC-53")]
)
def test_naming_the_cover_carteira_even_for_a_resident_on_either_day(
    accounts, go, day, time, limit
):
    accounts.deposit(RESIDENT, 200, carteira="2409-0")
    ends_at(accounts, go, RESIDENT, [RESIDENT, "2409-0"], day, time, limit, side="sell")


@pytest.mark.rule("ALC-71")
def test_twenty_minutes_to_indicate_a_give_up(accounts, go):
    ends_at(accounts, go, "3", [GIVES_UP], T, "14:30", "ALC-71")


@pytest.mark.rule("ALC-72")
@pytest.mark.parametrize(
    ("account", "day", "time"), [(GIVES_UP, T, "18:50"), (GIVES_UP_ABROAD, NEXT, "13:20")]
)
def test_give_ups_out_of_admincon(accounts, go, account, day, time):
    ends_at(accounts, go, ADMINCON, [account], day, time, "ALC-72")


@pytest.mark.rule("ALC-74")
def test_give_ups_of_an_expiring_option(accounts, go):
    accounts.add_option(expiry=T)
    ends_at(accounts, go, ADMINCON, [GIVES_UP], T, "17:20", "ALC-74", instrument="WEGEC100")


@pytest.mark.rule("ALC-41")
def test_the_sweep_takes_what_is_in_any_transitory_account_once(accounts, go):
    trades = [
        accounts.trade(account, "72-1001", 100) for account in ("3", MASTER, ADMINCON, MARKET_MAKER)
    ]
    go(NEXT, "15:00")
    sweep.run_due()
    assert accounts.house.rows("allocations/", account="3-error") == []

    go(NEXT, "15:00:01")
    sweep.run_due()

    assert [accounts.where(trade) for trade in trades] == [[("3-error", 100)]] * 4
    assert pick(accounts["3"].events("allocations.swept"), "account", "count") == [("3-error", 4)]
    assert accounts.balances("2026-04-07", "investor")["3-error"] == "-4000.00"


@pytest.mark.rule("ALC-41")
def test_a_swept_trade_is_still_allocated_late_until_its_settlement_day(accounts):
    part = accounts.part(quantity=200)
    accounts.go_to(NEXT, "23:59:59")
    with refused("ALC-53", ADMINCON):
        accounts.allocate(part, (ADMINCON, 100), **LATE)
    accounts.allocate(part, (RESIDENT, 100), **LATE)
    accounts.go_to("2026-04-07", "00:00")

    with refused("ALC-41", "2026-04-07"):
        accounts.allocate(part, (RESIDENT, 100), **LATE)


def test_brokers_are_warned_before_each_limit_and_told_when_it_passes(accounts):
    part = accounts.part()
    limits = [at(T, "14:40"), at(T, "15:10"), at(NEXT, "15:00")]

    accounts.go_to(T, "14:34:59")
    assert accounts["3"].events("allocations.due_soon") == []
    accounts.go_to(T, "14:35")
    assert accounts["3"].events("allocations.due_soon") == [{"count": 1, "due_at": limits[0]}]
    accounts.go_to(T, "14:40:01")
    assert accounts["3"].get(f"allocations/{part['id']}/")["due_at"] == limits[1]
    accounts.go_to(NEXT, "16:00")

    assert pick(accounts["3"].events("allocations.due_soon"), "due_at") == limits
    assert pick(accounts["3"].events("allocations.late"), "due_at") == limits[1:]
    assert accounts["72"].events("allocations.due_soon") == []


def test_a_cut_off_moves_for_one_day(accounts):
    trade = accounts.trade(ADMINCON, "72-1001", 100)
    accounts.go_to(NEXT, "14:00")
    later = accounts.trade(ADMINCON, "72-1001", 100)
    accounts.house.post("cut-off-moves/", cut_off="cash", at=at(NEXT, "16:00"), reason="An outage")

    accounts.go_to(NEXT, "16:00")
    assert accounts.where(trade) == [(ADMINCON, 100)]
    accounts.go_to(NEXT, "16:00:01")
    assert accounts.where(trade) == [("3-error", 100)]
    accounts.go_to("2026-04-07", "15:00:01")
    assert accounts.where(later) == [("3-error", 100)]


@pytest.mark.rule("ALC-90")
def test_the_house_demands_one_trade_earlier(accounts):
    part, other = accounts.part(ADMINCON, 200), accounts.part(ADMINCON)
    accounts.house.post(f"allocations/{part['id']}/demand/", by=at(T, "14:15"), reason="Risk")
    accounts.go_to(T, "14:15")
    accounts.allocate(part, (ABROAD, 100))
    accounts.go_to(T, "14:15:01")

    with refused("ALC-39", "ALC-90"):
        accounts.allocate(part, (ABROAD, 100))
    assert pick(accounts["3"].rows("allocations/", id=[part["id"], other["id"]]), "account") == [
        "3-error",
        ADMINCON,
    ]


@pytest.mark.rule("ALC-42", "ALC-43", "ALC-44")
@pytest.mark.parametrize(
    ("expiry", "change", "lands_in"),
    [
        (NEXT, {}, "3-1002"),
        (NEXT, {"status": "partly_suspended"}, "3-error"),
        (NEXT, {"barred_markets": ["options"]}, "3-error"),
        (T, {}, "3-error"),
    ],
)
def test_unallocated_options_go_to_the_latest_flagged_account_if_it_is_fit(
    accounts, expiry, change, lands_in
):
    accounts.add_option(expiry=expiry)
    for account, time in (("3-1001", "14:10"), ("3-1002", "14:11")):
        accounts.go_to(T, time)
        accounts["3"].patch(f"accounts/{account}/", takes_unallocated="buy")
    accounts.house.patch("accounts/3-1002/", **change)
    waiting, given_up = (
        accounts.trade(account, "3", 100, "1.00", "WEGEC100") for account in ("3", GIVES_UP)
    )
    accounts["8"].post(f"give-ups/{accounts['8'].rows('give-ups/')[0]['id']}/reject/")
    shares = accounts.trade("3", "72-1001", 100)

    accounts.go_to(NEXT, "15:01")

    assert accounts.where(waiting) == accounts.where(given_up) == [(lands_in, 100)]
    assert accounts.where(waiting, "sell") == accounts.where(shares) == [("3-error", 100)]
