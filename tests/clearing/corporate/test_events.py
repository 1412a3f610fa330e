"""An event from entry to its night, and what it does to holdings and unsettled trades."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearing.corporate.domain import stages
from clearing.corporate.domain.treatments import holdings
from clearing.custody.domain import ledger
from clearing.custody.models import Holding
from clearing.registry.models import Instrument
from marketops.timekeeping import clock
from tests.support.callers import pick, problem, refused
from tests.support.corporate import NEW, gives
from tests.support.crowds import copy_account
from tests.support.desk import ANA, BRUNO, march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY

HOLDERS = 100_000


@pytest.mark.rule("COR-1")
@pytest.mark.parametrize(
    ("kind", "terms", "field"),
    [
        ("dividend", {}, "amount"),
        ("dividend", {"amount": "1", "factor": "2"}, "factor"),
        ("dividend", {"amount": "1", "payment_date": MONDAY}, "payment_date"),
        ("dividend", {"amount": "1", "day": march(7)}, "last_cum_date"),
        ("split", {"factor": "1/2"}, "factor"),
        ("reverse_split", {"factor": "10"}, "factor"),
        ("bonus", {}, "factor"),
        ("merger", {"results": [gives("WEGE3", "1")]}, "results"),
        ("subscription", {"results": [gives(NEW, "1")], "price": "5"}, "results"),
        ("bankruptcy", {"date": MONDAY}, "date"),
    ],
)
def test_terms_that_do_not_fit_the_kind_are_refused(desk, kind, terms, field):
    with refused("COR-1", field):
        desk.enter(kind, **terms)


def test_a_ratio_must_be_a_positive_number_and_an_event_is_entered_once(desk):
    for factor in ("0", "1/0", "-2", "1,1", "1e9", "99999999"):
        with problem(400, "factor"):
            desk.enter("split", factor=factor)
    desk.enter("split", factor="2")
    with problem(409, "says the same"):
        desk.enter("split", factor="2")
    with problem(403):
        desk["3"].post(
            "corporate-actions/", asset="WEGE3", kind="split", last_cum_date=MONDAY, factor="3"
        )


@pytest.mark.rule("COR-2")
def test_only_what_a_second_supervisor_approved_in_time_is_applied(desk):
    desk.deposit(ANA, 100)
    silent = desk.enter("split", factor="2")
    with problem(403, "second supervisor"):
        desk.on(silent, "approve")
    assert desk["3"].rows("corporate-actions/") == []
    withdrawn = desk.event("split", factor="5")
    desk.on(withdrawn, "withdraw", reason="The meeting was called off")
    desk.event("split", factor="3")

    desk.go_to(MONDAY, "21:00:00")
    assert desk.held(ANA) == {"2101-6": 100}
    desk.night()

    assert desk.held(ANA) == {"2101-6": 300}
    assert pick(desk.house.rows("corporate-actions/"), "status") == [
        "rejected",
        "cancelled",
        "applied",
    ]
    with refused("COR-2", "last_cum_date"):
        desk.enter("split", factor="4")


def test_a_preview_shows_each_change_and_keeps_nothing(desk, sign_in):
    desk.deposit(ANA, 1004)
    event = desk.enter("bonus", FRIDAY, factor="1.1", fraction_price="18.00")

    preview = desk.house.get(f"corporate-actions/{event['id']}/preview/")

    changes = pick(preview["adjustments"], "subject", "quantity_before", "quantity_after", "amount")
    assert changes == [("holding", 1004, 1104, "7.20"), ("price", None, None, "0.00")]
    assert desk.held(ANA) == {"2101-6": 1004}
    assert desk.house.rows("adjustments/") == []
    assert "1,104" in sign_in("chief").get(f"/corporate-actions/{event['id']}/preview/").text
    with problem(403):
        desk["3"].get(f"corporate-actions/{event['id']}/preview/")


@pytest.mark.long
def test_a_cash_event_pays_every_carteira_net_of_tax_and_each_broker_sees_its_own(desk):
    desk.deposit(ANA, 1000)
    desk.deposit(ANA, 200, carteira="2390-6")
    desk.deposit(BRUNO, 300)

    event = desk.apply("interest_on_capital", amount="0.50", payment_date=FRIDAY)

    assert (desk.paid(ANA), desk.paid(BRUNO)) == ({FRIDAY: "510.00"}, {FRIDAY: "127.50"})
    assert set(pick(desk["72"].rows("adjustments/"), "account")) == {BRUNO, None}
    assert desk["72"].events("corporate_action.adjusted") == [
        {"id": event["id"], "adjustments": 1, "amount": "127.50"}
    ]
    desk.night(FRIDAY)
    assert desk.settled_cash()[BRUNO] == "127.50"


@pytest.mark.rule("COR-4")
@pytest.mark.parametrize(
    ("rounds", "quantity", "cash"), [(False, 66, {TUESDAY: "40.00"}), (True, 67, {})]
)
def test_quantities_are_exact_and_a_fraction_is_paid_unless_it_is_rounded(
    desk, rounds, quantity, cash
):
    desk.deposit(ANA, 300)
    desk.deposit(BRUNO, 200)

    desk.apply("reverse_split", factor="1/3", rounds=rounds)

    assert (desk.held(ANA), desk.held(BRUNO)) == ({"2101-6": 100}, {"2101-6": quantity})
    assert desk.paid(BRUNO) == cash


def test_two_events_on_one_night_follow_each_other_and_a_second_run_changes_nothing(desk):
    desk.deposit(ANA, 100)
    desk.event("dividend", amount="2.00")
    desk.apply("split", factor="2")
    before = desk.house.rows("adjustments/")

    for name in ("corporate_books", "corporate_actions"):
        desk.run_again(name=name)

    assert desk.house.rows("adjustments/") == before
    assert (desk.held(ANA), desk.paid(ANA)) == ({"2101-6": 200}, {TUESDAY: "200.00"})
    assert pick(desk.house.rows("adjustments/", subject="price"), "price_after") == [
        "18.00",
        "9.00",
    ]


@pytest.mark.long
def test_an_unsettled_trade_gives_the_buyer_the_dividend_and_the_new_quantity(desk):
    desk.deposit(ANA, 1000)
    desk.trade(BRUNO, ANA, 400, "20.00")
    desk.event("dividend", amount="1.00")
    desk.apply("split", factor="2")

    desk.night(WEDNESDAY)

    assert (desk.held(ANA), desk.held(BRUNO)) == ({"2101-6": 1200}, {"2101-6": 800})
    assert (desk.paid(ANA), desk.paid(BRUNO)) == ({TUESDAY: "600.00"}, {TUESDAY: "400.00"})
    assert desk.settled_cash()[BRUNO] == "-7600.00"


@pytest.mark.rule("OFC-53")
@pytest.mark.long
def test_an_event_and_its_payment_move_with_an_extraordinary_holiday(desk):
    desk.deposit(ANA, 100)
    desk.apply("dividend", amount="1.00", payment_date=WEDNESDAY)
    split = desk.event("split", WEDNESDAY, factor="2")

    desk.house.post("extraordinary-holidays/", first_day=WEDNESDAY, reason="Mourning")

    assert desk.paid(ANA) == {THURSDAY: "100.00"}
    assert desk.reread("corporate-actions", split, "last_cum_date") == THURSDAY
    desk.night(THURSDAY)
    assert desk.held(ANA) == {"2101-6": 200}


@pytest.mark.long
@pytest.mark.release
def test_the_number_of_queries_does_not_grow_with_the_holders(desk):
    def queries(day, kind, **terms):
        desk.event(kind, day, **terms)
        (stage,) = stages.due(date.fromisoformat(day), "main")
        with CaptureQueriesContext(connection) as captured:
            assert not stages.carry_out(stage, stage.date, clock.now(), date.fromisoformat(FRIDAY))
        return len(captured)

    desk.deposit(ANA, 105)
    queries(MONDAY, "bonus", factor="1.5")
    few = queries(TUESDAY, "bonus", factor="1.1")
    holders = copy_account(ANA, range(10_000, 10_000 + HOLDERS))
    asset = Instrument.objects.get(symbol="WEGE3").pk
    holdings.exchange(clock.now(), [ledger.Leg(each, asset, "2101-6", 105) for each in holders])

    assert queries(WEDNESDAY, "bonus", factor="1.1") == few
    assert Holding.objects.filter(quantity=115).count() == HOLDERS
