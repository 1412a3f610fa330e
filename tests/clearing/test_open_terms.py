"""No term changes under the open business that goes by it."""

import pytest

from tests.support.callers import pick, problem
from tests.support.corporate import CorporateDesk
from tests.support.files import cotahist, neg, neg_trade, quote, table
from tests.support.lending import REGISTERED, LendingDesk
from tests.support.market import FRIDAY, MONDAY, THURSDAY, WEDNESDAY

FUND, BUYER, SELLER = "BOVA11", "3-1001", "72-1001"


@pytest.fixture
def desk(market, supervisor):
    market.add_share(FUND, "etf")
    desk = CorporateDesk(market, supervisor("second"))
    desk.price(FUND, "2026-02-27", "10.00")
    return desk


def flip(desk):
    return desk.house.patch(f"instruments/{FUND}/", fixed_income=True)["fixed_income"]


@pytest.mark.long
def test_an_etf_becomes_fixed_income_only_once_its_trades_have_settled(desk):
    desk.deposit(SELLER, 100, FUND)
    desk.trade(BUYER, SELLER, 100, instrument=FUND)
    desk.go_to(WEDNESDAY, "12:00")

    with problem(409, "fixed_income", "unsettled obligations"):
        flip(desk)

    desk.go_to(THURSDAY, "09:00")
    assert (flip(desk), desk.holdings(BUYER)) == (True, [(FUND, "2101-6", 100)])


def odd_lot_order(desk):
    desk.add_share(f"{FUND}F", "odd_lot")
    desk.buy("3", 1, "10.00", instrument=f"{FUND}F")


def option_position(desk):
    desk.add_option("BOVAC100", underlying=FUND)
    desk.write(SELLER, 100, BUYER, "BOVAC100")


def loan(desk):
    desk.deposit(BUYER, 1000, FUND)
    LendingDesk(desk.market).lend(REGISTERED, lender=BUYER, borrower=SELLER, asset=FUND)


def declared_forward(desk):
    terms = {"asset": FUND, "quantity": 100, "price": "10.00", "period_rate": "1", "term_days": 18}
    desk["3"].post("forwards/", side="sell", counterparty="72", **terms)


def gross_trade(desk):
    terms = {"asset": FUND, "quantity": 100, "amount": "1000.00"}
    desk.house.post("gross-trades/", payer_account=BUYER, payee_account=SELLER, **terms)


def failed_until(day):
    def fail(desk):
        desk.trade(BUYER, SELLER, 100, instrument=FUND)
        desk.go_to(day, "09:00")

    return fail


@pytest.mark.parametrize(
    ("opened", "named"),
    [
        (lambda desk: desk.buy("3", 100, "10.00", instrument=FUND), "open orders"),
        (odd_lot_order, "open orders"),
        (option_position, "open positions"),
        (loan, "open positions"),
        (lambda desk: LendingDesk(desk.market).offer(BUYER, asset=FUND), "loan offers"),
        (declared_forward, "declared forwards"),
        (gross_trade, "gross trades"),
        (lambda desk: desk.enter("income", FRIDAY, FUND, amount="0.10"), "corporate actions"),
        (
            lambda desk: desk.enter("merger", FRIDAY, results=[{"asset": FUND, "factor": "1"}]),
            "corporate actions",
        ),
        pytest.param(failed_until(THURSDAY), "unsettled obligations", marks=pytest.mark.long),
        pytest.param(failed_until(FRIDAY), "buy-ins", marks=pytest.mark.long),
    ],
)
def test_each_kind_of_open_business_holds_the_term(desk, opened, named):
    opened(desk)

    with problem(409, named):
        flip(desk)

    assert desk.house.patch(f"instruments/{FUND}/", fixed_income=False, name="New")["name"] == "New"


def test_a_series_keeps_the_lot_in_which_its_positions_move(desk):
    desk.add_option()
    desk.house.patch("instruments/WEGEC100/", round_lot=10)
    desk.write(SELLER, 10, BUYER)

    with problem(409, "round_lot"):
        desk.house.patch("instruments/WEGEC100/", round_lot=100)


def test_an_asset_on_offer_does_not_become_a_token(desk):
    desk.house.post("instruments/", symbol="FAVO3", kind="share")
    LendingDesk(desk.market).offer(BUYER, asset="FAVO3")
    terms = {"venue": "bee4", "reference_price": "10.00", "shares_outstanding": 1000}

    with problem(409, "loan offers"):
        desk.house.post("listings/", instrument="FAVO3", **terms)


def test_completing_fills_terms_in_and_replaces_none(desk):
    desk.house.upload(neg(neg_trade("CAJU3F", 1, "10.00", 10)), create_missing=True)

    with problem(409, "underlying"):
        desk.house.post("instruments/CAJU3F/complete/", underlying="WEGE3")

    assert not desk.house.post("instruments/CAJU3F/complete/", underlying="CAJU3")["incomplete"]


def test_a_cotahist_leaves_alone_what_it_contradicts_under_open_trades(desk):
    traded = [neg_trade(symbol, 1, "10.00", 1000) for symbol in ("CAJU3", "CAJU11")]
    desk.house.upload(neg(*traded), create_missing=True)

    report = desk.house.upload(cotahist(quote("CAJU3", factor=1000), quote("CAJU11", spec="CI")))

    assert report["notes"][0].endswith("settled: CAJU3.")
    assert [
        desk.terms_of(symbol, "kind", "quotation_factor", "incomplete")
        for symbol in ("CAJU3", "CAJU11")
    ] == [("share", 1, True), ("fund", 1, False)]


def test_a_symbol_goes_on_naming_the_series_that_has_positions(desk):
    for symbol in ("WEGEC100", "WEGEC110"):
        desk.add_option(symbol)
    desk.write(SELLER, 100, BUYER)
    earlier = {"strike": 1000, "expiry": "20260319"}

    desk.house.upload(
        cotahist(*(quote(each, "070", **earlier) for each in ("WEGEC100", "WEGEC110")))
    )

    assert [desk.terms_of(each, "expiry") for each in ("WEGEC100", "WEGEC110")] == [
        "2026-03-20",
        "2026-03-19",
    ]


def test_an_account_with_assets_does_not_become_another_brokers_clients(desk):
    desk.open("3-11", 11)
    desk.deposit(SELLER, 100)

    with problem(409, "would become the client's"):
        desk.link("on_behalf", "3-11", SELLER)

    assert desk.link("on_behalf", "3-11", "72-1002")["status"] == "active"


def test_a_participant_keeps_the_cnpj_that_a_link_needs(desk):
    old, new = "11222333000181", "11444777000161"
    desk.house.patch("participants/3/", document=old)
    desk.house.post("investors/", document=old, name="Broker 3")
    desk.house.post("accounts/", participant="72", number="3", investor=old)
    link = desk.link("optional_custodian", BUYER, "72-3")

    with problem(409, "document"):
        desk.house.patch("participants/3/", document=new)
    with problem(400, "needs this CNPJ"):
        desk.house.upload(table("code,name,cnpj", f"3,Broker 3,{new}"))

    desk.act(None, "links", link, "deactivate")
    assert desk.house.patch("participants/3/", document=new)["document"] == new


def test_an_inactive_participants_orders_trade_no_more(desk):
    resting = desk.sell("72", 100, "10.00", time_in_force="gtc")
    desk.go_to(MONDAY, "11:00")

    desk.house.patch("participants/72/", active=False)

    assert pick(desk.buy("3", 100, "10.00"), "status") == "open"
    assert desk.order(resting, "status") == "cancelled"
