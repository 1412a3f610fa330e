"""A redemption with no published price, and the end of a BDR programme. Both closed at 20.00."""

import pytest

from tests.support.callers import problem, refused
from tests.support.corporate import DIEGO, ELISA
from tests.support.desk import ANA, BRUNO, CALL, CARLA
from tests.support.market import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY

BDR = "AAPL34"


def buy_forward(desk, asset="WEGE3"):
    """Bruno buys 1,000 from Ana at 10.50, and she covers 600."""
    desk.forward(period_rate="5", asset=asset)
    desk.deposit(ANA, 600, asset, carteira="2601-8")
    if not desk.covered(ANA, f"{asset}T"):
        desk.cover(ANA, 600, f"{asset}T")


@pytest.fixture
def bdr(desk):
    desk.house.post("instruments/", symbol=BDR, kind="bdr")
    desk.price(BDR, "2026-02-27", "20.00")


@pytest.mark.rule("COR-33", "COR-34")
def test_a_forward_goes_by_the_last_close_and_the_issuer_pays_later(desk):
    buy_forward(desk)

    event = desk.apply("redemption", payment_date=FRIDAY)

    # He pays 600 at 10.50, and gains 20.00 less 10.50 on 400.
    assert (desk.paid(BRUNO), desk.paid(ANA)) == ({TUESDAY: "-2500.00"}, {TUESDAY: "2500.00"})
    assert desk.positions(BRUNO) == []
    desk.on(event, "set-price", price="12.00", reason="Published")
    assert desk.paid(BRUNO) == {TUESDAY: "-2500.00", FRIDAY: "7200.00"}
    assert desk.paid(ANA) == {TUESDAY: "2500.00"}
    with problem(409):
        desk.on(event, "set-price", price="12.00", reason="Again")


@pytest.mark.rule("COR-34")
def test_a_price_published_before_the_night_counts(desk):
    buy_forward(desk)
    desk.on(desk.event("redemption"), "set-price", price="12.00", reason="Published")

    desk.night()

    assert desk.paid(BRUNO) == {TUESDAY: "1500.00"}


@pytest.mark.rule("COR-34", "LND-91")
@pytest.mark.parametrize(("factor", "part"), [(None, 4), ("3/4", 1)])
def test_a_late_price_reaches_holders_buyers_and_lenders(desk, factor, part):
    desk.deposit(ANA, 400)
    desk.lend(quantity=400, lender=ANA, borrower=BRUNO)
    desk.deposit(CARLA, 1200)
    desk.deposit(ELISA, 800)
    desk.trade(DIEGO, ELISA, 800, "20.00")
    event = desk.apply("redemption", factor=factor)
    everyone = (ANA, BRUNO, CARLA, DIEGO, ELISA)
    assert [desk.paid(each) for each in everyone] == [{}] * 5
    desk.go_to(TUESDAY, "12:00")

    desk.on(event, "set-price", price="10.00", reason="Published")
    desk.night(TUESDAY)

    # A quarter of each one's shares is worth 1,000, 3,000 and 2,000. The borrower passes his on.
    assert [desk.paid(each).get(WEDNESDAY) for each in everyone] == [
        f"{1000 * part}.00",
        None,
        f"{3000 * part}.00",
        f"{2000 * part}.00",
        None,
    ]


@pytest.mark.rule("COR-33", "COR-34")
def test_a_bdr_programmes_end_goes_by_the_last_close_whatever_the_issuer_pays(desk, bdr):
    buy_forward(desk, BDR)

    desk.apply("bdr_programme_end", asset=BDR, amount="12.00", payment_date=THURSDAY)

    assert desk.paid(BRUNO) == {TUESDAY: "-2500.00", THURSDAY: "7200.00"}
    assert (desk.positions(BRUNO), desk.held(ANA, BDR)) == ([], {})


@pytest.mark.rule("COR-23")
def test_a_bdr_programmes_end_pays_its_options_model_value(desk, bdr):
    desk.add_option(underlying=BDR)
    desk.write(ANA, 100)
    event = desk.event("bdr_programme_end", asset=BDR)
    desk.on(event, "override", instrument=CALL, value="10.20", reason="The model")

    desk.night()

    assert (desk.paid(BRUNO), desk.positions(BRUNO)) == ({WEDNESDAY: "1020.00"}, [])


def test_only_a_bdr_has_a_programme(desk):
    with refused("COR-1", "asset"):
        desk.enter("bdr_programme_end")
