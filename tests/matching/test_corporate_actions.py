"""What an event does to books."""

import pytest

from tests.support.bee4 import TOKEN, TokenDesk
from tests.support.callers import pick, refused
from tests.support.corporate import RIGHT, CorporateDesk
from tests.support.desk import march
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY


@pytest.fixture
def desk(market, supervisor):
    return CorporateDesk(market, supervisor("second"))


@pytest.mark.rule("TRD-18", "TRD-35", "MKT-26")
@pytest.mark.long
def test_a_split_purges_the_book_and_its_first_trade_goes_to_auction(desk):
    desk.match("10.00")
    resting = desk.buy("3", 100, "9.00", time_in_force="gtc")

    desk.apply("split", factor="2")
    assert not desk.book()["ex"]
    desk.go_to(TUESDAY, "11:00")

    assert desk.order(resting, "status", "rule") == ("cancelled", "TRD-18")
    assert pick(desk["3"].rows("adjustments/", subject="order"), "record") == [resting["id"]]
    assert desk["72"].rows("adjustments/", subject="order") == []
    assert pick(desk.book(), "reference_price", "state", "ex") == ("5.00", "open", True)
    desk.match("5.00")
    assert desk.auction("causes") == ["corporate_event"]
    assert [desk.go_to(march(day), "11:00") and desk.book()["ex"] for day in (12, 13)] == [
        True,
        False,
    ]


@pytest.mark.rule("TRD-41")
def test_r1_is_centred_on_the_close_as_an_event_has_adjusted_it(desk):
    desk.house.patch("listings/WEGE3/", tunnels_enabled=True)
    desk.match("10.00")

    desk.apply("dividend", amount="2.00")
    desk.go_to(TUESDAY, "09:00")

    assert pick(desk.book()["tunnels"]["r1"], "low", "high") == ("4.00", "12.00")


@pytest.mark.rule("BOV-4")
def test_a_dividend_purges_a_bovespa_book(desk):
    desk.add_share("TNLP3", venue="bovespa")
    desk.go_to(MONDAY, "12:00")
    resting = desk.buy("3", 100, "9.00", time_in_force="gtc", instrument="TNLP3")

    desk.apply("dividend", asset="TNLP3", amount="0.50")
    desk.go_to(TUESDAY, "12:00")

    assert desk.order(resting, "status", "rule") == ("cancelled", "BOV-4")
    assert desk.book("TNLP3")["reference_price"] == "9.50"


@pytest.mark.rule("COR-63")
def test_books_stay_halted_while_an_event_cannot_be_applied(desk):
    desk.add_option()
    event = desk.event("dividend", amount="15.00")
    desk.go_to(TUESDAY, "11:00")
    assert desk.state() == "forbidden"

    desk.on(event, "withdraw", reason="A slip in the amount")
    desk.go_to(TUESDAY, "11:30")

    assert pick(desk.book(), "state", "reference_price") == ("open", "10.00")


@pytest.mark.rule("ALC-1")
def test_trading_does_not_resume_after_a_tender_offer(desk):
    desk.apply("tender_offer", price="12.00")

    assert desk.states("11:00", day=TUESDAY) == ["forbidden"]
    with refused("ALC-1", "ended trading"):
        desk.supervise("resume")


@pytest.mark.rule("ALC-1")
@pytest.mark.long
def test_a_bankrupt_issuers_book_opens_for_the_auctions_day_alone(desk):
    desk.apply("bankruptcy", date=WEDNESDAY, price="0.40")
    desk.go_to(TUESDAY, "11:00")
    with refused("ALC-1", "ended trading"):
        desk.supervise("resume")

    desk.go_to(WEDNESDAY, "11:00")
    desk.supervise("resume", minutes=5)
    desk.match("0.40")
    resting = desk.buy("3", 100, "0.30", time_in_force="gtc")

    assert desk.states("11:00", day=THURSDAY) == ["forbidden"]
    assert (desk.tape(), desk.order(resting, "status")) == ([("0.40", 100)], "cancelled")


@pytest.mark.rule("LND-103")
def test_rights_are_not_sold_short(desk):
    desk.house.post("instruments/", symbol=RIGHT, kind="right", expiry="2026-03-31")
    desk.house.post(
        "listings/", instrument=RIGHT, venue="b3", reference_price="1.00", tunnels_enabled=False
    )
    desk.deposit("3-1001", 300, RIGHT)
    order = desk.sell("3-1001", 200, "1.00", instrument=RIGHT)

    for seller in ("3-1001", "3"):
        with refused("LND-103", "quantity"):
            desk.sell(seller, 200, "1.00", instrument=RIGHT)
    with refused("LND-103"):
        desk.amend(order, quantity=400)
    assert desk.amend(order, quantity=300)["quantity"] == 300


@pytest.mark.rule("BEE-35")
@pytest.mark.long
def test_a_split_of_tokens_cancels_their_orders_and_frees_what_those_blocked(desk):
    bee4 = TokenDesk(desk.market).open()
    resting = bee4.ask(1000, "10.00")

    desk.apply("split", asset=TOKEN, factor="2")
    bee4.wednesday("12:00")

    assert desk.order(resting, "status", "rule") == ("cancelled", "BEE-35")
    assert (bee4.wallet(), bee4.token_book("reference_price")) == ((200_000, 0), "5.00")
    assert bee4.deal(100, "5.00")["quantity"] == 100
