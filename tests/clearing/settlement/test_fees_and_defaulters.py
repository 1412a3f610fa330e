"""Fees, the investor's statement, and the defaulters' list."""

from datetime import date

import pytest

from clearing.settlement.services import defaulters
from marketops.timekeeping import clock
from tests.support.accounts import LATE
from tests.support.callers import pick, problem, refused
from tests.support.desk import march
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.support.settlement import BUYER, SELLER


def set_fee(desk, **line):
    return desk.house.post("trading-fees/", **{"product": "cash", "valid_from": MONDAY, **line})


def fees(desk, account):
    return pick(
        desk.house.rows("fees/", account=account),
        "day_trade",
        "quantity",
        "volume",
        "trading_fee",
        "clearing_fee",
    )


@pytest.mark.rule("OFC-38", "OFC-40")
def test_the_smaller_side_is_a_day_trade_and_each_broker_gets_its_file(desk):
    set_fee(desk, trading_rate="0.005", clearing_rate="0.025")
    set_fee(desk, trading_rate="0.005", clearing_rate="0.018", day_trade=True)
    desk.trade(BUYER, SELLER, 10_000, "10.00")
    desk.trade("3-1001", BUYER, 4000, "11.00")

    desk.go_to(TUESDAY, "22:00")

    assert fees(desk, BUYER) == [
        (False, 6000, "60000.00", "3.00", "15.00"),
        (True, 8000, "84000.00", "4.20", "15.12"),
    ]
    assert desk.balances(WEDNESDAY, "investor")[BUYER] == "-56037.32"
    first = desk["72"].events("fees.file")[0]
    assert (
        first["amount"],
        len(desk["72"].download(first["file"].removeprefix("/api/v1/"))),
        desk["90"].events("fees.file"),
    ) == ("37.32", 2, [])


@pytest.mark.rule("OFC-36")
def test_the_line_that_fits_best_on_the_trade_date_applies(desk):
    set_fee(desk, trading_rate="1")
    set_fee(desk, trading_rate="0.5", min_volume="5000")
    set_fee(desk, trading_rate="2", category="individual")
    set_fee(desk, trading_rate="9", valid_from=TUESDAY)
    set_fee(desk, product="option", unit_fee="0.03")
    desk.add_option()
    desk.trade(BUYER, "3-1001", 100)
    desk.trade("72-1001", "3-1002", 500)
    desk.trade("72-1002", SELLER, 100, "0.50", "WEGEC100")

    desk.go_to(TUESDAY, "22:00")

    assert [desk.cash(each, "trading_fee") for each in (BUYER, "3-1001", "3-1002", SELLER)] == [
        [(WEDNESDAY, "-20.00")],
        [(WEDNESDAY, "-10.00")],
        [(WEDNESDAY, "-25.00")],
        [(TUESDAY, "-3.00")],
    ]
    with refused("OFC-36"):
        set_fee(desk, trading_rate="1")


@pytest.mark.rule("OFC-37")
def test_fees_follow_a_give_up_and_an_allocation_of_the_next_day(desk):
    set_fee(desk, trading_rate="1")
    desk.open("72-11", 11)
    desk.link("give_up", SELLER, "72-11")
    (part,) = desk.parts(desk.trade("72", SELLER, 100))
    desk.go_to(TUESDAY, "10:00")

    desk.allocate(part, (BUYER, 100), **LATE)
    desk.go_to(WEDNESDAY, "09:00")

    assert pick(desk.house.rows("fees/"), "account", "trading_fee") == [
        (BUYER, "10.00"),
        ("72-11", "10.00"),
    ]


def test_a_balance_opens_down_to_each_entry_and_a_statement_adds_them_up(desk, sign_in):
    set_fee(desk, trading_rate="1")
    desk.deposit(SELLER, 60)
    desk.trade(BUYER, SELLER, 100)
    desk.go_to(WEDNESDAY, "16:00")
    route, browser = f"investors/{desk.document(11)}/statement/", sign_in("clerk", "3")

    statement = desk["3"].get(route, date_to=WEDNESDAY)

    assert pick(statement["entries"], "kind", "amount") == [
        ("trade", "1000.00"),
        ("trading_fee", "-10.00"),
        ("fail", "-400.00"),
        ("fine", "-2.00"),
    ]
    assert (
        statement["closing"],
        statement["accounts"],
        pick(statement["movements"], "quantity"),
    ) == ("588.00", [SELLER], [60, -60])
    assert b"988.00" in browser.get(f"/{route}").content
    assert desk["3"].get(route, date_from=THURSDAY)["opening"] == "588.00"
    with problem(404):
        desk["72"].get(route)
    behind = {
        "trade": "/trades/",
        "trading_fee": "/fees/",
        "fail": "/instructions/",
        "fine": "/fines/",
    }
    for entry in desk["3"].rows("cash-entries/", settlement_date=WEDNESDAY):
        assert (
            f"{behind[entry['kind']]}{entry['source']}/"
            in browser.get(f"/cash-entries/{entry['id']}/").content.decode()
        )


def notice(desk, by="3", **more):
    facts = {
        "investor": desk.document(11),
        "name": "Person 11",
        "email": "p@example.com",
        "since": "2026-02-20",
        "amount": "1500.00",
        "segment": "Equities",
        "indemnity": "T-1",
        "collected": True,
        "accurate": True,
    }
    return desk[by].post("default-notices/", **facts | more)


def status(desk, account=SELLER):
    return desk.house.get(f"accounts/{account}/")["status"]


@pytest.mark.rule("OFC-1", "OFC-2", "OFC-3")
def test_an_investor_that_pays_within_five_days_is_never_listed(desk):
    with refused("OFC-1"):
        notice(desk, accurate=False)
    with problem(403):
        notice(desk, "90")
    with problem(400, "investor"):
        notice(desk, "72")
    filed = notice(desk)
    assert (filed["pay_by"], pick(desk.house.events("default_notice.email"), "email")) == (
        march(9),
        ["p@example.com"],
    )

    desk.go_to(march(9), "23:59:59")
    assert desk.act("3", "default-notices", filed, "withdraw")["status"] == "closed"
    desk.go_to(march(10), "09:00")

    assert (desk["72"].rows("defaulters/"), status(desk)) == ([], "active")


@pytest.mark.rule("OFC-4", "OFC-7", "OFC-8")
def test_a_listed_investor_only_reduces_and_sells_covered(desk):
    desk.deposit(SELLER, 100, carteira="2409-0")
    notice(desk)

    desk.go_to(march(10), "10:00")

    assert desk["72"].events("defaulter.listed") == [
        {"name": "Person 11", "document": desk.document(11)}
    ]
    assert {status(desk, each) for each in (SELLER, "90-11", desk.open("72-11", 11))} == {
        "partly_suspended"
    }
    assert desk.where(desk.trade(SELLER, BUYER, 100)) == [("3-error", 100)]
    sale = desk.trade(BUYER, SELLER, 100)
    assert desk.where(sale, "sell") == [("3-error", 100)]
    assert pick(desk.allocate(desk.parts(sale, "sell")[0], (SELLER, 100, "2409-0")), "account") == [
        SELLER
    ]


@pytest.mark.rule("OFC-5", "OFC-9", "OFC-10")
def test_an_investor_is_announced_once_and_removed_with_the_last_notice(desk):
    desk.open("72-11", 11)
    first, second = notice(desk), notice(desk, "72", guarantor="Banco Fiador")
    desk.go_to(march(10), "10:00")

    desk.act("3", "default-notices", first, "withdraw")
    assert (len(desk["3"].events("defaulter.listed")), status(desk)) == (1, "partly_suspended")
    with refused("OFC-10"):
        desk.act("72", "default-notices", second, "withdraw")
    desk.act("72", "default-notices", second, "withdraw", guarantor_statement="D-9")

    assert (
        desk["3"].rows("defaulters/"),
        len(desk["3"].events("defaulter.removed")),
        status(desk),
    ) == ([], 1, "active")


@pytest.mark.rule("OFC-6")
@pytest.mark.long
def test_a_listing_ends_five_years_after_the_last_notice(desk):
    desk.open("72-11", 11)
    notice(desk)
    desk.go_to(march(11), "10:00")
    assert pick(desk["3"].rows("defaulters/"), "expires_on") == ["2031-03-10"]
    notice(desk, "72")
    desk.go_to(march(19), "10:00")

    for day, expected in ((10, "partly_suspended"), (11, "active")):
        defaulters.advance(clock.instant(date(2031, 3, day)))
        assert status(desk) == expected
