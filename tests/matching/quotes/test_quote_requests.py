"""A request for quote, from its entry to its trades."""

import pytest

from marketops.timekeeping import sweep
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, WEDNESDAY, at
from tests.support.quotes import RFQ

FILLED, EXPIRED = ("filled", 10_000, None), ("expired", 0, "SPC-23")


@pytest.mark.rule("SPC-23")
def test_answers_fill_at_the_deadline_by_price_and_then_time(desk):
    desk.sell("8", 100, "9.90")
    request = desk.request(quantity=35_000)
    desk.answer(request, "72", 20_000, "10.50")
    desk.answer(request, "8", 10_000, "10.50")
    desk.answer(request, "15", 10_000, "10.10")
    desk.answer(request, "8", 10_000, "10.20")

    desk.go_to(MONDAY, "10:30:59")
    assert desk.sales() == []
    desk.close()

    assert desk.sales() == [
        ("15", "10.10", 10_000),
        ("8", "10.20", 10_000),
        ("72", "10.50", 15_000),
    ]
    assert desk.outcomes() == [("partly_filled", 15_000, "SPC-23"), EXPIRED, FILLED, FILLED]
    assert set(pick(desk.house.rows("trades/"), "traded_at")) == {at(MONDAY, "10:31")}
    assert desk.reread("quote-requests", request, "status", "filled_quantity") == ("closed", 35_000)


@pytest.mark.rule("SPC-23")
def test_a_sale_takes_the_highest_bids_down_to_its_limit(desk):
    request = desk.request(side="sell", quantity=50_000, price="9.80")
    for price in ("9.79", "9.80", "10.30"):
        desk.answer(request, price=price, side="buy")
    desk.answer(request, price="10.40", side="sell")

    desk.close()

    assert desk.sales() == [("3", "10.30", 10_000), ("3", "9.80", 10_000)]
    assert desk.outcomes() == [EXPIRED, FILLED, FILLED, EXPIRED]


@pytest.mark.rule("SPC-11", "SPC-23")
def test_nothing_is_offered_or_filled_below_the_minimum_lot(desk):
    with refused("SPC-11", "10000"):
        desk.request(quantity=9999)
    request = desk.request(quantity=19_999)
    with refused("SPC-11"):
        desk.answer(request, quantity=9999)
    desk.answer(request, "72")
    desk.answer(request, "8")

    desk.close()

    assert desk.outcomes() == [FILLED, EXPIRED]
    assert desk.reread("quote-requests", request, "filled_quantity", "rule") == (10_000, "SPC-23")


@pytest.mark.rule("SPC-14")
def test_a_trade_is_published_at_once_and_settles_in_the_asset(desk):
    for _ in range(2):
        desk.answer(desk.request(), "72-1001", price="10.25")

    desk.close()

    told = {"instrument": RFQ, "price": "10.25", "quantity": 10_000, "buyer": "3", "seller": "72"}
    assert desk["8"].events("large_lot.traded") == [told, told]
    assert pick(desk["8"].rows(f"books/{RFQ}/tape/"), "quantity") == [10_000, 10_000]
    fields = ("asset", "side", "quantity")
    assert desk.instructions("72-1001", WEDNESDAY, fields) == [("WEGE3", "debit", 20_000)]
    assert desk.balances(WEDNESDAY, "investor")["3-1001"] == "-205000.00"
    assert desk.book()["last_price"] is None


@pytest.mark.rule("SPC-20")
def test_only_a_pnp_requests_or_answers_and_each_request_has_its_terms_and_an_id(desk):
    desk.add_broker("40", roles=["PN"], accounts=(), clearing_member="3")
    first, second = desk.request(), desk.request("72")

    assert first["id"] != second["id"]
    with refused("SPC-20"):
        desk.request("40")
    with refused("SPC-20"):
        desk.answer(first, "40")
    with problem(403):
        desk.request(by=desk.house)
    with problem(400, "instrument", "side", "quantity", "price"):
        desk["3"].post("quote-requests/", seconds=60)
    with problem(400, "instrument"):
        desk.request(instrument="WEGE3")


@pytest.mark.rule("SPC-21")
def test_the_requester_sets_the_duration_within_bounds_and_the_session(desk):
    for seconds in (9, 301):
        with refused("SPC-21", "10 to 300"):
            desk.request(seconds=seconds)
    ends = [desk.request(seconds=seconds)["ends_at"][11:19] for seconds in (10, 300)]
    assert ends == ["10:30:10", "10:35:00"]
    with problem(400, "shortest"):
        desk.set("quotes.shortest_seconds", 301)

    desk.go_to(MONDAY, "16:54")
    with refused("SPC-21", "16:55"):
        desk.request(seconds=61)
    desk.answer(desk.request(seconds=60))
    desk.go_to(MONDAY, "16:55")

    assert len(desk.sales()) == 1
    with refused("TRD-4"):
        desk.request()


@pytest.mark.rule("SPC-22")
def test_an_answer_fits_its_request_and_comes_in_time(desk):
    desk.add_share("CAJU3")
    desk.add_share("CAJU3R", "rfq")
    request = desk.request(disclose=["side"])
    with problem(400, "request", "instrument", "side", "quantity", "price"):
        desk["72"].post("quote-answers/")
    with refused("SPC-22", RFQ):
        desk.answer(request, instrument="CAJU3R")
    with refused("SPC-22", "side"):
        desk.answer(request, side="buy")

    desk.go_to(MONDAY, "10:30:59")
    desk.answer(request)
    desk.close()

    with refused("SPC-22", "ended"):
        desk.answer(request)
    assert desk.outcomes() == [FILLED]


@pytest.mark.rule("SPC-22")
def test_a_late_sweep_admits_no_late_answer_and_no_late_cancellation(desk, monkeypatch):
    request = desk.request()
    answer = desk.answer(request)
    with monkeypatch.context() as patch:
        patch.setattr(
            sweep, "DEADLINES", [each for each in sweep.DEADLINES if "quo" not in each.name]
        )
        desk.close()

        assert desk.reread("quote-requests", request) == "open"
        with refused("SPC-22"):
            desk.answer(request, "8")
        with refused("SPC-22"):
            desk["72"].post(f"quote-answers/{answer['code']}/cancel/")
        with refused("SPC-22"):
            desk.act("3", "quote-requests", request, "cancel")
    desk.go_to(MONDAY, "10:32")

    assert pick(desk.house.rows("trades/"), "seller", "traded_at") == [("72", at(MONDAY, "10:31"))]


@pytest.mark.rule("SPC-24")
def test_its_only_tunnel_is_a_tenth_around_the_assets_reference(desk):
    for price in ("8.99", "11.01"):
        with refused("SPC-24", "9.00 to 11.00"):
            desk.request(price=price)
    request = desk.request(price="11.00")
    with refused("SPC-24"):
        desk.answer(request, price="8.99")
    desk.answer(request, price="9.00")
    desk.answer(request, price="11.00")

    desk.close()

    assert desk.outcomes() == [FILLED, FILLED]
    assert desk.state(RFQ) == "open"


@pytest.mark.rule("SPC-24")
def test_an_answer_that_a_new_reference_leaves_outside_the_tunnel_expires(desk):
    request = desk.request()
    desk.answer(request, price="9.00")
    desk.answer(request, price="9.90")

    desk.supervise("set-reference", price="11.00")
    desk.close()

    assert desk.outcomes() == [("expired", 0, "SPC-24"), FILLED]


@pytest.mark.rule("SPC-12")
@pytest.mark.parametrize("figures", [{"average_quantity": 1000}, {"shares_outstanding": 10**6}])
def test_a_lot_that_meets_the_assets_trigger_is_sent_to_its_book(desk, figures):
    desk.house.patch("listings/WEGE3/", tunnels_enabled=True, **figures)

    with refused("SPC-12", "WEGE3"):
        desk.request(quantity=20_000)
    request = desk.request(quantity=19_999)
    with refused("SPC-12"):
        desk.answer(request, quantity=20_000)


@pytest.mark.rule("SPC-12")
def test_a_controlling_holder_cannot_split_a_sale_into_requests(desk, client_account):
    desk.house.patch("listings/WEGE3/", tunnels_enabled=True, shares_outstanding=1_500_000)
    desk.house.post("controlling-holders/", instrument="WEGE3", investor="52998224725")
    desk.sell("3-9", 5000, "10.00")
    desk.buy("8", 5000, "10.00")
    desk.request("72-9", "sell", 10_000)

    with refused("SPC-12"):
        desk.request("3-9", "sell", 15_000)
    assert desk.request("3-9", "sell", 14_999)["status"] == "open"


@pytest.mark.rule("SPC-15")
def test_a_broker_cannot_be_on_both_sides(desk, connect):
    desk.open("3-9", person=1)
    client = connect(means="sponsored", account="3-9")
    request = desk.request()

    with refused("SPC-15"):
        desk.answer(request, "3-1002")
    # Its client may not know whose the request is, so the answer is taken and never trades.
    desk.answer(request, "3", by=client)
    desk.close()

    assert desk.outcomes() == [EXPIRED]


def test_a_request_or_an_answer_is_cancelled_only_by_its_owner_or_the_house(desk):
    kept, dropped = desk.request(), desk.request()
    answers = [desk.answer(each) for each in (kept, kept, dropped)]
    first = f"quote-answers/{answers[0]['code']}/cancel/"
    with problem(403):
        desk.act("72", "quote-requests", dropped, "cancel")
    with problem(404):
        desk["3"].post(first)

    desk["72"].post(first)
    desk.act(None, "quote-requests", dropped, "cancel")

    with problem(409):
        desk["72"].post(first)
    with refused("SPC-22", "cancelled"):
        desk.answer(dropped)
    desk.close()
    assert desk.outcomes() == [("cancelled", 0, None), FILLED, ("cancelled", 0, None)]
