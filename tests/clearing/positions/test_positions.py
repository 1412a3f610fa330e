"""What positions there are, who sees them, and the daily file."""

from datetime import date

import pytest
from django.db import DatabaseError, transaction

from clearing.registry.domain.instruments import create_from_tickers
from marketops.db import sql
from tests.support.callers import pick, refused
from tests.support.desk import ANA, ANA_AT_8, BRUNO, CALL, CARLA, FUTURE
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY


@pytest.mark.rule("POS-1", "POS-3")
@pytest.mark.long
def test_positions_follow_trades_allocations_and_settlement(desk):
    desk.deposit(BRUNO, 100)
    desk.trade(ANA, BRUNO, 300)
    desk.trade(ANA, BRUNO, 2, "100000", FUTURE)
    part = desk.parts(desk.write(BRUNO, 500, holder="3"))[0]
    assert desk.positions("3-capture") == [(CALL, 500)]

    desk.allocate(part, (ANA, 200), (CARLA, 300))

    assert desk.positions("3-capture") == []
    assert sorted(desk.positions(ANA, "kind", "quantity")) == [
        ("cash", 300),
        ("future", 2),
        ("option", 200),
    ]
    desk.go_to(WEDNESDAY, "16:00")
    assert desk.positions(BRUNO, "kind", "quantity", "settlement_date", instrument="WEGE3") == [
        ("fail", -200, THURSDAY)
    ]


def test_not_even_sql_deletes_a_position_that_other_rows_may_point_at(desk):
    desk.write(BRUNO, 500, holder=ANA)
    assert desk.positions(ANA) == [(CALL, 500)]

    with pytest.raises(DatabaseError, match="Cannot delete"), transaction.atomic():
        sql.execute("DELETE FROM positions_position")


@pytest.mark.rule("POS-3", "MKT-87")
def test_buying_back_closes_a_written_option_and_frees_its_cover(desk):
    desk.write_covered(ANA, 500)

    desk.write(BRUNO, 200, holder=ANA)
    assert (desk.blocked(ANA), desk.covered(ANA)) == ({"2701-4": (500, 300)}, 300)
    desk.write(BRUNO, 300, holder=ANA)

    assert (desk.blocked(ANA), desk.positions(ANA)) == ({"2701-4": (500, 0)}, [])
    assert pick(desk.house.rows("position-changes/", account=ANA), "quantity") == [-500, 200, 300]


@pytest.mark.rule("POS-5")
def test_a_position_previews_its_next_cash_result(desk):
    desk.trade(ANA, BRUNO, 10, "100000", FUTURE)
    desk.trade(CARLA, BRUNO, 1, "100500", FUTURE)
    desk.write(ANA, 100)
    desk.trade(ANA, BRUNO, 100, "10.00")

    assert dict(desk.positions(ANA, "kind", "next_result")) == {
        "future": "1000.00",
        "option": "50.00",
        "cash": "-1000.00",
    }


@pytest.mark.rule("POS-7", "POS-9")
def test_a_custodian_sees_a_directed_position_until_allocation_has_closed(desk):
    desk.allocate(desk.part(quantity=300), (ANA, 100, "2906-8", ANA_AT_8), (ANA, 200))
    desk.write(ANA, 100, holder=CARLA)
    shown = ("quantity", "deposit_account", "carteira")

    assert pick(desk["8"].rows("positions/"), *shown) == [(100, ANA_AT_8, "2906-8")]
    desk.go_to(WEDNESDAY, "09:00")
    assert desk["8"].rows("positions/") == []
    assert desk.positions(ANA, *shown, kind="cash") == [(300, None, "")]


@pytest.mark.rule("POS-9")
def test_a_member_sees_its_participants_positions_and_a_competitor_none(desk):
    desk.write(ANA_AT_8, 100, holder=CARLA)

    assert [pick(desk[code].rows("positions/"), "account") for code in ("72", "3")] == [
        [ANA_AT_8],
        [CARLA],
    ]


@pytest.mark.rule("POS-10")
def test_queries_pause_for_day_end_which_sends_the_file(desk, sign_in):
    desk.write(ANA, 100)
    desk.go_to(MONDAY, "20:30")
    assert len(desk["3"].rows("positions/")) == 1
    desk.go_to(MONDAY, "20:30:01")
    with refused("POS-10", "after day end"):
        desk["3"].rows("positions/")
    assert sign_in("clerk", "3").get(f"/accounts/{ANA}/").status_code == 200

    desk.go_to(TUESDAY, "11:00")
    desk.write(ANA, 200)

    (notice,) = desk["3"].events("positions.file")
    lines = desk["3"].download(notice["file"].removeprefix("/api/v1/"))
    assert pick(lines, "date", "account", "quantity") == [(MONDAY, ANA, "-100")]
    assert desk["8"].events("positions.file") == []


@pytest.mark.rule("POS-36")
def test_a_new_clearing_member_answers_for_older_trades_from_its_first_day(desk):
    desk.deposit(CARLA, 100)
    desk.write(CARLA, 100, holder=ANA_AT_8)
    desk.trade(ANA_AT_8, CARLA, 100)
    change = desk["8"].post("member-changes/", clearing_member="3", first_day=WEDNESDAY)
    assert desk.act("3", "member-changes", change, "approve")["status"] == "accepted"

    desk.go_to(WEDNESDAY, "16:00")

    assert desk.balances(TUESDAY, "member") == {"3": "50.00", "72": "-50.00"}
    assert desk.balances(WEDNESDAY, "member") == {"3": "0.00"}
    assert desk.house.get("participants/8/")["clearing_member"] == "3"


@pytest.mark.rule("POS-36")
def test_a_member_that_does_not_accept_takes_nothing_over(desk):
    change = desk["8"].post("member-changes/", clearing_member="3", first_day=TUESDAY)
    desk.go_to(TUESDAY, "09:00")

    assert desk.reread("member-changes", change) == "rejected"
    assert desk.house.get("participants/8/")["clearing_member"] == "72"
    with refused("POS-36"):
        desk["3"].post("member-changes/", clearing_member="8", first_day=FRIDAY)


@pytest.mark.rule("MKT-38", "MKT-50")
@pytest.mark.parametrize(
    ("symbol", "terms", "rule"),
    [
        ("WEGEO100", {"right": "call"}, "MKT-38"),
        ("WEGEC110", {"right": "put"}, "MKT-38"),
        ("WEGEO100", {"right": "put", "style": "american"}, "MKT-50"),
        ("IBOVC100", {"underlying": "IBOV", "style": "american"}, "MKT-50"),
    ],
)
def test_a_series_must_fit_its_ticker_and_its_kind(desk, symbol, terms, rule):
    with refused(rule):
        desk.add_option(symbol, **terms)


@pytest.mark.rule("MKT-29", "MKT-38", "MKT-39")
@pytest.mark.parametrize(
    ("symbol", "wrong", "right", "rule"),
    [
        ("WEGED120", "2026-03-20", "2026-04-17", "MKT-38"),
        ("WEGEC120B2", "2026-03-17", "2026-03-10", "MKT-39"),
        ("WEGED120W1", "2026-04-10", "2026-04-02", "MKT-39"),  # Good Friday moves it
        ("WDOJ26", "2027-04-01", "2026-04-01", "MKT-29"),
        ("WEGEOJ26", "2026-03-20", "2026-04-17", "MKT-29"),
    ],
)
def test_a_series_known_by_its_ticker_is_completed_with_the_expiry_that_it_gives(
    desk, symbol, wrong, right, rule
):
    create_from_tickers([symbol], date(2026, 3, 2))
    terms = {
        "underlying": "WEGE3",
        **({"multiplier": "1"} if rule == "MKT-29" else {"strike": "12.00"}),
    }

    with refused(rule, "expiry"):
        desk.house.post(f"instruments/{symbol}/complete/", expiry=wrong, **terms)

    assert not desk.house.post(f"instruments/{symbol}/complete/", expiry=right, **terms)[
        "incomplete"
    ]


@pytest.mark.rule("MKT-37")
def test_an_incomplete_series_holds_positions_but_is_not_listed(desk):
    create_from_tickers(["WEGED120"], date(2026, 3, 2))
    desk.write(ANA, 100, symbol="WEGED120")

    assert desk.positions(ANA) == [("WEGED120", -100)]
    with refused("MKT-37"):
        desk.house.post("listings/", instrument="WEGED120", reference_price="0.50")
