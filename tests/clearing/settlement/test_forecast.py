"""Who will fail at the next delivery."""

import pytest
from django.core.management import CommandError, call_command

from clearing.custody.models import Watch
from tests.support.callers import pick
from tests.support.market import TUESDAY, WEDNESDAY
from tests.support.settlement import SELLER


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
