"""Rights and priority on the 1,000 WEGE3 that Ana has lent to Bruno."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.corporate import NEW, RECEIPT, RIGHT, SPUN, gives
from tests.support.desk import ANA, CARLA, march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY


@pytest.fixture(autouse=True)
def loan(desk):
    desk.deposit(ANA, 1000)
    return desk.lend()


@pytest.fixture
def rights(desk):
    """250 rights at 15.00: priced on the 10th, returned by the 12th, chosen by the 13th."""
    event = desk.apply(
        "subscription",
        results=[gives(RIGHT, "0.25")],
        price="15.00",
        receipt=RECEIPT,
        date=march(17),
    )
    desk.go_to(TUESDAY, "10:00")
    return event


def made(desk):
    return desk.loans("asset", "quantity", "maturity", status="open")[1:]


@pytest.mark.rule("MKT-25")
def test_a_failed_increase_refunds_a_receipt_what_its_subscriber_paid(desk):
    terms = {"results": [gives(RIGHT, "0.25")], "receipt": RECEIPT, "date": march(17)}
    desk.event("subscription", price="15.00", **terms)
    unpriced = desk.event("redemption", TUESDAY, RECEIPT)

    with refused("MKT-25", "15.00"):
        desk.enter("redemption", asset=RECEIPT, amount="15.01")
    with refused("MKT-25", "15.00"):
        desk.on(unpriced, "set-price", price="15.01", reason="The increase failed")

    assert desk.enter("redemption", asset=RECEIPT, amount="15.00")["status"] == "pending"


@pytest.mark.rule("LND-92")
@pytest.mark.long
def test_rights_are_returned_in_time_or_paid_for(desk, rights):
    with problem(403):
        desk.choose("3", "return-rights")
    desk.go_to(march(12), "19:30:00")
    desk.price(RIGHT, march(10), "3.00")
    desk.choose("72", "return-rights", quantity=100)
    desk.go_to(march(12), "19:30:01")
    with refused("LND-92"):
        desk.choose("72", "return-rights")

    desk.night(march(13))

    assert (desk.held(ANA, RIGHT), desk.paid(ANA)) == ({"2101-6": 100}, {march(16): "450.00"})


@pytest.mark.rule("LND-93")
@pytest.mark.long
def test_a_request_for_receipts_is_cancelled_from_the_next_day_and_then_pays_nothing(desk, rights):
    desk.choose("3", "request")
    with refused("LND-93", "next business day"):
        desk.choose("3", "cancel")
    desk.go_to(march(16), "19:30:00")

    desk.choose("3", "cancel", quantity=50)
    desk.night(march(16))

    assert pick(desk.election(), "status", "quantity") == ("subscribed", 200)
    assert desk.paid(ANA) == {march(17): "-3000.00"}


@pytest.mark.rule("LND-94", "LND-95")
@pytest.mark.parametrize(
    ("retraction", "quantities", "back"),
    [
        ("none", [250, 25], {}),
        ("partial", [200, 20], {march(19): "825.00"}),
        ("total", [], {march(19): "4125.00"}),
    ],
)
@pytest.mark.long
def test_receipts_become_loans_of_the_asset_at_ratification(
    desk, rights, retraction, quantities, back
):
    desk.choose("3", "request", leftovers=True, retraction=retraction)
    desk.go_to(march(17), "10:00")
    desk.on(rights, "leftovers", factor="0.1")
    assert [each[:2] for each in made(desk)] == [(RECEIPT, 250), (RECEIPT, 25)]
    desk.go_to(march(18), "10:00")
    with refused("LND-94"):
        desk.ask_renewal(desk.house.rows("loans/", asset=RECEIPT)[0], maturity="2026-10-01")

    desk.on(rights, "ratify", factor="0.8")

    assert made(desk) == [("WEGE3", each, march(23)) for each in quantities]
    assert desk.paid(ANA) == {march(17): "-3750.00", march(18): "-375.00", **back}


@pytest.mark.rule("OFC-54")
def test_a_holiday_moves_a_subscriptions_deadlines_but_not_the_issuers_date(desk, rights):
    desk.house.post("extraordinary-holidays/", first_day=THURSDAY, reason="Mourning")

    assert desk.election()["last_day"] == march(16)
    assert desk.reread("corporate-actions", rights, "date") == march(17)
    assert pick(desk.house.rows("corporate-action-steps/", name="rights_paid"), "date") == [
        march(16)
    ]


def offer(desk, **result):
    event = desk.apply(
        "priority_offer",
        results=[gives(NEW, "0.2", **result)],
        price="10.00",
        elections_close=WEDNESDAY,
        payment_date=FRIDAY,
    )
    desk.go_to(TUESDAY, "10:00")
    return event


@pytest.mark.rule("LND-97", "LND-99")
@pytest.mark.long
def test_a_priority_request_becomes_a_short_loan_at_the_offers_price(desk):
    offer(desk)
    with refused("LND-97", "200"):
        desk.choose("3", "request", quantity=201)
    desk.choose("3", "request", quantity=150, limit="10.00")
    desk.go_to(WEDNESDAY, "19:30:01")
    with refused("LND-97"):
        desk.choose("3", "request")

    desk.night(THURSDAY)

    assert (made(desk), desk.paid(ANA)) == ([(NEW, 150, march(11))], {FRIDAY: "-1500.00"})


@pytest.mark.rule("LND-99")
@pytest.mark.parametrize(("limit", "paid"), [(None, {FRIDAY: "300.00"}), ("9.99", {})])
def test_an_asset_that_cannot_be_lent_pays_its_gain_within_the_lenders_limit(desk, limit, paid):
    offer(desk, eligible=False)
    desk.price(NEW, TUESDAY, "11.50")
    desk.choose("3", "request", limit=limit)

    desk.night(THURSDAY)

    assert (made(desk), desk.paid(ANA)) == ([], paid)


@pytest.mark.rule("LND-98")
@pytest.mark.parametrize(
    ("asked", "day", "factor", "expected"),
    [
        (150, TUESDAY, "0.1", (100, 100)),
        (150, TUESDAY, "0.3", (300, 150)),
        (150, THURSDAY, "0.3", (200, 150)),
        (200, THURSDAY, "0.3", (300, 300)),
    ],
)
def test_requests_follow_a_revised_factor(desk, asked, day, factor, expected):
    event = offer(desk)
    desk.choose("3", "request", quantity=asked)
    desk.go_to(day, "11:00")

    desk.on(event, "revise-factor", asset=NEW, factor=factor)

    assert pick(desk.election(), "entitled", "quantity") == expected


@pytest.mark.rule("LND-95")
@pytest.mark.parametrize(
    ("eligible", "loans", "paid"), [(True, [(NEW, 25)], None), (False, [], "50.00")]
)
@pytest.mark.long
def test_warrants_that_come_with_a_subscription_are_lent_or_paid_for(
    desk, rights, eligible, loans, paid
):
    desk.choose("3", "request")
    desk.go_to(march(17), "10:00")

    desk.on(rights, "ratify", warrants=[gives(NEW, "0.1", price="2.00", eligible=eligible)])

    assert [each[:2] for each in made(desk)] == [("WEGE3", 250), *loans]
    assert desk.paid(ANA).get(march(18)) == paid
    desk.night(march(20))


@pytest.mark.rule("LND-97")
def test_priority_on_a_units_components_makes_whole_units_and_offers_the_rest_loose(desk):
    results = [gives(NEW, "0.2", in_unit=1), gives(SPUN, "0.15", in_unit=4)]

    desk.apply("priority_offer", results=results, elections_close=WEDNESDAY, payment_date=FRIDAY)

    # 200 of one and 600 of the other make 150 units.
    assert pick(desk.house.rows("elections/"), "asset", "entitled") == [
        ("WEGE3", 150),
        (NEW, 50),
        (SPUN, 0),
    ]


@pytest.mark.rule("LND-97")
def test_with_two_cut_offs_the_lender_must_have_held_the_asset_at_the_first(desk):
    desk.go_to(TUESDAY, "10:00")
    desk.deposit(CARLA, 1000)
    desk.lend(lender=CARLA)

    desk.apply(
        "priority_offer",
        TUESDAY,
        results=[gives(NEW, "0.2")],
        first_cut_off=MONDAY,
        elections_close=WEDNESDAY,
        payment_date=FRIDAY,
    )

    assert desk.election()["account"] == ANA
