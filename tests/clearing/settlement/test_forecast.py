"""Who will fail at the next delivery."""

import pytest
from django.core.management import CommandError, call_command

from clearing.custody.models import Watch
from tests.support.callers import pick
from tests.support.desk import NIGHT, march
from tests.support.market import THURSDAY, TUESDAY, WEDNESDAY
from tests.support.settlement import BUYER, SELLER


def short(desk):
    return pick(desk["3"].get("shortfalls/")["results"], "account", "short")


def test_who_will_fail_is_told_to_the_custodian_from_todays_holdings(desk, sign_in):
    desk.deposit(SELLER, 300)
    desk.deposit("72-1001", 150)
    desk.sell_short(150, seller="72-1001", buyer=SELLER)
    desk.go_to(TUESDAY, "12:00")
    desk.sell_short(1000)
    desk.go_to(WEDNESDAY, "06:00")

    assert pick(
        desk["3"].get("shortfalls/")["results"], "account", "due", "held", "arriving", "short"
    ) == [(SELLER, 1000, 300, 150, 550)]
    assert desk["72"].get("shortfalls/")["results"] == []
    assert b"550" in sign_in("clerk", "3").get("/shortfalls/").content


@pytest.mark.parametrize(
    ("change", "missing"),
    [
        (lambda desk: desk["3"].post("withdrawals/", account=SELLER, asset="WEGE3", quantity=1), 1),
        (lambda desk: desk.house.patch(f"accounts/{SELLER}/", status="suspended"), 1000),
    ],
    ids=["withdrawal", "suspension"],
)
def test_a_seller_who_held_enough_is_listed_once_he_no_longer_does(desk, change, missing):
    desk.deposit(SELLER, 1000)
    desk.sell_short(1000)
    desk.go_to(TUESDAY, "12:00")
    assert short(desk) == []
    assert not Watch.objects.exists()

    change(desk)

    assert short(desk) == [(SELLER, missing)]


def test_a_seller_stays_listed_until_he_holds_enough(desk):
    desk.sell_short(1000)
    desk.go_to(TUESDAY, "12:00")
    assert short(desk) == short(desk) == [(SELLER, 1000)]

    desk.deposit(SELLER, 999)
    assert short(desk) == [(SELLER, 1)]
    desk.deposit(SELLER, 1)
    assert short(desk) == []


@pytest.mark.parametrize("damaged", [["whoever may fail to deliver is watched"]])
def test_verify_names_a_seller_whom_the_list_would_miss(desk, damaged, capsys):
    desk.sell_short(1000)
    desk.go_to(TUESDAY, "12:00")
    call_command("verify")

    Watch.objects.all().delete()

    with pytest.raises(CommandError):
        call_command("verify")
    assert f"{SELLER} may fail to deliver" in capsys.readouterr().out


def short_on(desk, day, who="3"):
    return pick(desk[who].get("shortfalls/", settlement_date=day)["results"], "account", "short")


@pytest.mark.long
def test_a_loan_counts_before_day_end_makes_it_due(desk):
    desk.price("WEGE3", "2026-02-27", "10.00")
    desk.deposit(SELLER, 1000)
    desk.lend(maturity=march(10))
    desk.go_to(THURSDAY, "12:00")
    desk["72"].post("withdrawals/", account=BUYER, asset="WEGE3", quantity=600)
    desk.go_to(march(9), "12:00")

    assert [short_on(desk, march(day), "72") for day in (9, 10, 11)] == [[], [(BUYER, 600)], []]
    desk.go_to(march(9), NIGHT)
    assert short_on(desk, march(10), "72") == [(BUYER, 600)]
    desk.go_to(march(10), "11:01")
    assert desk.fail(BUYER)["quantity"] == 600


def test_a_forward_counts_as_far_as_it_is_uncovered(desk):
    desk.price("WEGE3", "2026-02-27", "10.00")
    desk.forward(BUYER, SELLER)
    desk.deposit(SELLER, 400)
    desk.cover(SELLER, 300, "WEGE3T", carteira="2101-6")

    assert [short_on(desk, march(day)) for day in (19, 20)] == [[], [(SELLER, 600)]]


@pytest.mark.parametrize(
    ("close", "sellers", "buyers"), [("11.00", [(SELLER, 1000)], []), ("9.00", [], [(BUYER, 300)])]
)
def test_options_count_if_they_would_be_exercised(desk, close, sellers, buyers):
    desk.add_option()
    desk.add_option("WEGEO100", right="put")
    desk.price("WEGE3", "2026-02-27", close)
    desk.write(SELLER, 1000, BUYER)
    desk.write("3-1001", 500, BUYER, "WEGEO100")
    desk["72"].post("exercise-blocks/", account=BUYER, instrument="WEGEO100", quantity=200)

    # They expire on Friday the 20th, and deliver two business days later.
    assert [short_on(desk, march(24), who) for who in ("3", "72")] == [sellers, buyers]
    assert short_on(desk, march(23)) == []


def test_the_page_shows_today_until_its_delivery_has_run(desk, sign_in):
    clerk = sign_in("clerk", "3")
    desk.sell_short(777)
    desk.go_to(WEDNESDAY, "10:00")
    assert "777" in clerk.get("/shortfalls/").text.partition(f"fail on {THURSDAY}")[0]

    desk.go_to(WEDNESDAY, "11:01")

    assert f"fail on {WEDNESDAY}" not in clerk.get("/shortfalls/").text
    past = clerk.get("/shortfalls/", {"settlement_date": WEDNESDAY}).text
    assert ["See who failed" in past, "is covered" in past] == [True, False]


def test_an_exercise_is_forecast_on_the_cash_cycle_in_force(desk):
    desk.set("settlement.cash_days", 1)
    desk.add_option()
    desk.price("WEGE3", "2026-02-27", "11.00")
    desk.write(SELLER, 1000, BUYER)

    # It expires on Friday the 20th.
    assert [short_on(desk, march(day)) for day in (23, 24)] == [[(SELLER, 1000)], []]
