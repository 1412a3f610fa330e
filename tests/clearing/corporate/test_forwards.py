"""Bruno has bought 1,000 WEGE3 forward from Ana at 10.50."""

import pytest

from tests.support.callers import refused
from tests.support.corporate import NEW, RIGHT, SPUN, gives
from tests.support.desk import ANA, BRUNO, FORWARD, march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY


@pytest.fixture
def forward(desk):
    def make(covered):
        made = desk.forward(period_rate="5")
        if covered:
            desk.deposit(ANA, covered, carteira="2601-8")
            if desk.covered(ANA, FORWARD) < covered:
                desk.cover(ANA, covered, FORWARD)
        return made

    return make


def bought(desk):
    return desk.open_positions(BRUNO, "forward", "instrument", "quantity", "price")


def settle_early(desk):
    return desk["72"].post(
        "forward-settlements/",
        position=desk.position(BRUNO, FORWARD)["id"],
        quantity=1000,
        timing="two_days",
    )


@pytest.mark.rule("COR-28", "COR-29")
def test_a_payout_is_the_buyers_from_the_issuer_if_covered_or_else_from_the_seller(desk, forward):
    forward(600)

    desk.apply("interest_on_capital", amount="1.00", payment_date=FRIDAY)

    # The seller pays gross, and the issuer withholds 15%.
    assert desk.paid(BRUNO) == {TUESDAY: "400.00", FRIDAY: "510.00"}
    assert (desk.paid(ANA), bought(desk)) == ({TUESDAY: "-400.00"}, [(FORWARD, 1000, "10.50")])


@pytest.mark.rule("COR-29")
def test_rights_reach_the_buyer_in_kind_or_at_their_value(desk, forward):
    forward(600)

    desk.apply("subscription", results=[gives(RIGHT, "0.25")], price="15.00")

    assert (desk.held(BRUNO, RIGHT), desk.paid(BRUNO)) == ({"2101-6": 150}, {TUESDAY: "400.00"})
    assert desk.covered(ANA, FORWARD) == 600


@pytest.mark.rule("COR-30")
@pytest.mark.long
def test_a_bonus_keeps_the_volume_through_to_maturity(desk, forward):
    forward(1000)

    desk.apply("bonus", factor="1.1")

    assert bought(desk) == [(FORWARD, 1100, "9.54545455")]
    desk.night(march(20))
    assert (desk.held(BRUNO), desk.settled_cash()[BRUNO]) == ({"2101-6": 1100}, "-10500.00")


@pytest.mark.rule("COR-30")
def test_a_merger_moves_the_contract_to_the_new_asset_with_its_volume(desk, forward):
    forward(0)

    desk.apply("merger", results=[gives(NEW, "1/2")])

    assert bought(desk) == [("NOVA3T", 500, "21.00")]


@pytest.mark.rule("COR-31", "COR-35")
def test_a_spin_off_shares_the_volume_among_new_contracts(desk, forward):
    forward(600)

    # 20.00 is 1.00 in cash, 3.80 in FILH3 and 15.20 in what stays: a fifth and four fifths.
    desk.apply(
        "spin_off", results=[gives(SPUN, "1/2", price="7.60")], amount="1.00", payment_date=FRIDAY
    )

    assert bought(desk) == [("FILH3T", 500, "4.20"), (FORWARD, 1000, "8.40")]
    assert (desk.covered(ANA, FORWARD), desk.covered(ANA, "FILH3T")) == (600, 300)
    assert desk.paid(BRUNO) == {TUESDAY: "400.00", FRIDAY: "600.00"}


@pytest.mark.rule("COR-32")
def test_an_asset_with_no_forward_market_goes_to_the_buyer(desk, forward):
    forward(600)

    desk.apply("spin_off", results=[gives(SPUN, "1/2", price="4.00", eligible=False)])

    assert bought(desk) == [(FORWARD, 1000, "10.50")]
    assert (desk.held(BRUNO, SPUN), desk.paid(BRUNO)) == ({"2101-6": 300}, {TUESDAY: "800.00"})


@pytest.mark.rule("COR-33", "COR-34")
def test_a_redemption_ends_the_contract(desk, forward):
    forward(600)

    desk.apply("redemption", amount="12.00", payment_date=FRIDAY)

    # He pays 600 at 10.50, gains 1.50 on 400, and is paid for the 600 by the issuer.
    assert (desk.paid(BRUNO), bought(desk)) == ({TUESDAY: "-5700.00", FRIDAY: "7200.00"}, [])
    assert desk.paid(ANA) == {TUESDAY: "5700.00"}


@pytest.mark.rule("COR-33", "COR-34")
def test_with_no_eligible_asset_the_contract_ends_at_the_last_close(desk, forward):
    forward(600)

    desk.apply("merger", results=[gives(NEW, "2", price="9.00", eligible=False)])

    # He pays 600 at 10.50 and gets what they became. On 400 he gains 20.00 less 10.50.
    assert (desk.paid(BRUNO), desk.paid(ANA)) == ({TUESDAY: "-2500.00"}, {TUESDAY: "2500.00"})
    assert (desk.held(BRUNO, NEW), desk.held(ANA, NEW), bought(desk)) == ({"2101-6": 1200}, {}, [])


@pytest.mark.rule("COR-36", "COR-37")
@pytest.mark.long
def test_a_tender_offer_delivers_what_is_covered_and_settles_the_rest_by_difference(desk, forward):
    forward(600)
    desk.apply("tender_offer", price="10.00")

    desk.night(FRIDAY)

    assert (desk.held(BRUNO), desk.paid(BRUNO)) == ({"2101-6": 600}, {FRIDAY: "-200.00"})
    assert (desk.settled_cash()[BRUNO], bought(desk)) == ("-6500.00", [])


@pytest.mark.rule("COR-64")
@pytest.mark.long
def test_a_buyer_has_the_shares_before_a_tender_offer_only_by_settling_early(desk, forward):
    forward(1000)
    desk.event("tender_offer", march(10), price="12.00")
    desk.go_to(THURSDAY, "10:00")
    assert desk.held(BRUNO) == {}

    settle_early(desk)
    desk.night(march(9))

    assert desk.held(BRUNO) == {"2101-6": 1000}


@pytest.mark.rule("COR-38", "COR-39", "COR-40")
@pytest.mark.long
def test_a_covered_forward_converts_on_its_buyers_request(desk, forward):
    forward(1000)
    event = desk.event("conversion", FRIDAY, results=[gives(NEW, "1/3")], elections_close=WEDNESDAY)
    request = {"event": event["id"], "position": desk.position(BRUNO, FORWARD)["id"]}
    desk.go_to(WEDNESDAY, "19:30:00")
    desk["72"].post("elections/", **request)
    desk.go_to(WEDNESDAY, "19:30:01")
    with refused("COR-38"):
        desk.choose("72", "cancel")
    desk.go_to(THURSDAY, "10:00")
    with refused("COR-39"):
        settle_early(desk)

    desk.night(FRIDAY)

    assert bought(desk) == [("NOVA3T", 333, "31.53153153")]
    assert (desk.held(BRUNO), desk.covered(ANA, "NOVA3T")) == ({"2101-6": 1}, 333)


@pytest.mark.rule("COR-38")
def test_a_request_lapses_if_the_forward_is_not_fully_covered(desk, forward):
    forward(900)
    event = desk.event("conversion", results=[gives(NEW, "1")], elections_close=MONDAY)
    desk["72"].post("elections/", event=event["id"], position=desk.position(BRUNO, FORWARD)["id"])

    desk.night()

    assert (desk.election()["status"], bought(desk)) == ("lapsed", [(FORWARD, 1000, "10.50")])


@pytest.mark.rule("COR-58")
@pytest.mark.long
def test_a_bankruptcy_brings_the_maturity_forward(desk, forward):
    forward(1000)
    desk.apply("bankruptcy", date=WEDNESDAY, price="0.40")
    assert desk.position(BRUNO, FORWARD)["maturity"] == FRIDAY

    desk.night(FRIDAY)

    assert (desk.held(BRUNO), desk.settled_cash()[BRUNO]) == ({"2101-6": 1000}, "-10500.00")
