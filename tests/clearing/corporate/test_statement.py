"""An investor's statement, for a day that is past."""

from tests.support.callers import pick
from tests.support.desk import ANA, BRUNO, NIGHT
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY
from tests.support.pages import text_of


def statement(desk, **period):
    return desk["3"].get(f"investors/{desk.document(11)}/statement/", **period)


def page(desk, sign_in, **period):
    return sign_in("clerk", "3").get(f"/investors/{desk.document(11)}/statement/", period)


def test_it_has_that_days_holdings_and_names_each_event(desk, sign_in):
    desk.deposit(ANA, 100)
    desk.apply("split", factor="2")
    desk.go_to(TUESDAY, "10:00")
    desk.deposit(ANA, 50)
    desk.apply("dividend", TUESDAY, amount="1.00", payment_date="2026-03-20")

    monday, whole = statement(desk, date_from=MONDAY, date_to=MONDAY), statement(desk)

    assert [pick(each["holdings"], "quantity") for each in (monday, whole)] == [[200], [250]]
    assert pick(whole["entries"], "description", "status") == [("Dividend · WEGE3", "pending")]
    assert (monday["pending"], whole["pending"]) == ("0.00", "250.00")
    text = text_of(page(desk, sign_in, date_to=MONDAY))
    assert ["Split · WEGE3" in text, f"Holdings at the end of {MONDAY}" in text] == [True, True]


def test_a_fine_names_its_asset(desk):
    desk.trade(BRUNO, ANA, 1000)
    desk.go_to(WEDNESDAY, NIGHT)

    fines = [each for each in statement(desk)["entries"] if each["kind"] == "fine"]

    assert pick(fines, "description", "asset") == [("Fine · Minimum, for a fail", "WEGE3")]


def test_reversed_dates_keep_the_form(desk, sign_in):
    answer = page(desk, sign_in, date_from=TUESDAY, date_to=MONDAY)

    assert (answer.status_code, "ends before it begins" in answer.text) == (400, True)
    assert f'name="date_from" value="{TUESDAY}"' in answer.text
