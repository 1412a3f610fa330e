"""`?date=` on holdings and positions, against what the live lists showed at each day's end."""

import pytest

from clearing.settlement.models import BlockedBefore
from marketops.dayend.models import DayEndStep
from tests.support.callers import pick, problem
from tests.support.corporate import DIEGO, ELISA, STOCK_FUTURE
from tests.support.desk import ANA, BRUNO, CALL, CARLA, march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.support.pages import link, text_of

ROUTES = ("holdings", "positions")
# The position file keeps neither.
NOT_KEPT = ("committed_quantity", "next_result")


def comparable(rows):
    """A position that awaited settlement is deleted by it, and its id goes too."""
    kept = (
        {
            name: value
            for name, value in row.items()
            if name not in NOT_KEPT and not (name == "id" and row.get("settlement_date"))
        }
        for row in rows
    )
    return sorted(kept, key=str)


def seen(readers, **query):
    return {
        (name, route): comparable(caller.rows(f"{route}/", **query))
        for name, caller in readers.items()
        for route in ROUTES
    }


@pytest.mark.long
def test_every_day_reads_later_as_it_did_at_its_end(desk):
    desk.add_broker("8", roles=["PNP", "AC"], accounts=(), clearing_member="72")
    desk.open("8-12", 12)
    readers, live = {"house": desk.house, **desk.brokers}, {}

    def end(day):
        if day != MONDAY:
            desk.price(STOCK_FUTURE, day, "20.00", settlement="20.00")
        desk.price("WEGE3", day, "20.00")
        desk.night(day)
        live[day] = seen(readers)

    desk.add_option(strike="60.00", expiry=FRIDAY)
    desk.deposit(ANA, 5000)
    desk.trade(DIEGO, ANA, 700, "20.00")
    desk.trade("8-12", ELISA, 300, "20.00")
    desk.write_covered(CARLA, 500)
    desk.add_future()
    desk.lend()
    end(MONDAY)
    desk.go_to(TUESDAY, "10:00")
    desk.transfer(BRUNO, "8-12", 200)
    desk.cover(CARLA, 100, action="withdraw")
    desk["3"].post("withdrawals/", account=ANA, asset="WEGE3", quantity=11)
    end(TUESDAY)
    # One sale settles, and the other fails.
    end(WEDNESDAY)
    desk.event("split", THURSDAY, factor="2")
    end(THURSDAY)
    end(FRIDAY)
    desk.go_to(march(9), "10:00")
    desk.deposit(ANA, 1)
    desk.trade(DIEGO, ANA, 100, "20.00")

    for day, lists in live.items():
        assert seen(readers, date=day, page_size=3) == lists, day
    assert seen(readers, date=march(8)) == live[FRIDAY]

    def covering(day):
        rows = desk["3"].rows("holdings/", date=day, account=CARLA, carteira="2701-4")
        return pick(rows, "quantity", "blocked")

    def written(day):
        return pick(desk["3"].rows("positions/", date=day, account=CARLA), "quantity")

    assert [covering(day) for day in (MONDAY, TUESDAY, THURSDAY, FRIDAY)] == [
        [(500, 500)],
        [(500, 400)],
        [(1000, 800)],
        [(1000, 0)],
    ]
    assert [written(day) for day in (WEDNESDAY, THURSDAY, FRIDAY)] == [[-500], [-1000], []]
    kinds = {row["kind"] for lists in live.values() for row in lists["house", "positions"]}
    assert kinds == {"cash", "option", "future", "loan", "fail", "buy_in"}


@pytest.fixture
def tuesday(desk):
    desk.add_option()
    desk.deposit(ANA, 1234)
    desk.write(ANA, 500)
    desk.trade(DIEGO, ANA, 100, "20.00")
    desk.go_to(TUESDAY, "10:00")
    desk["3"].post("withdrawals/", account=ANA, asset="WEGE3", quantity=1234)
    desk.trade(ANA, BRUNO, 500, "0.50", CALL)
    return desk


def test_filters_pages_and_exports_go_by_that_days_figures(tuesday, sign_in):
    broker, browser = tuesday["3"], sign_in("clerk", "3")

    assert pick(broker.rows("holdings/", date=MONDAY, quantity=1234), "account") == [ANA]
    assert broker.rows("holdings/") == tuesday["72"].rows("holdings/", date=MONDAY) == []
    assert pick(broker.download(f"holdings.csv?date={MONDAY}"), "quantity") == ["1234"]
    assert pick(broker.download(f"positions.csv?date={MONDAY}&kind=option"), "quantity") == ["-500"]
    for route, figure in zip(ROUTES, ("1,234", "-500"), strict=True):
        page = browser.get(f"/{route}/", {"date": MONDAY, "sort": "-quantity"})
        assert (figure in text_of(page), 'name="row"' in page.text) == (True, False)
        assert (
            figure.replace(",", "")
            in browser.get(link(page, "Download as CSV")).getvalue().decode()
        )


@pytest.mark.parametrize("route", ROUTES)
def test_a_day_that_has_not_ended_is_refused_and_one_before_the_first_is_empty(tuesday, route):
    for day in (TUESDAY, march(7), "2099-12-31"):
        with problem(400, "date", "has not ended"):
            tuesday.house.get(f"{route}/", date=day)
    for query in ({"date": "yesterday"}, {"date": ""}, {"date": [MONDAY, MONDAY]}):
        with problem(400, "date"):
            tuesday.house.get(f"{route}/", **query)

    assert tuesday.house.rows(f"{route}/", date="2026-02-27") == []


def test_what_was_not_recorded_is_not_guessed(tuesday):
    # As an upgrade on Tuesday leaves it, after a night whose last step failed.
    BlockedBefore.objects.create(date=TUESDAY, blocked=0)
    DayEndStep.objects.filter(name="position_file").update(status="failed")

    assert pick(tuesday.house.rows("holdings/", date=MONDAY), "quantity", "blocked") == [
        (1234, None)
    ]
    with problem(400, "did not write their file"):
        tuesday.house.get("positions/", date=MONDAY)
