"""Failed deliveries: compulsory loans, fines and buy-ins. The figures are the rulebook's."""

import pytest

from tests.support.callers import pick, refused
from tests.support.desk import march
from tests.support.lending import BOND_FUND, D0, D1, ETF
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.support.settlement import BOND, BUYER, SELLER


def additional(desk):
    return desk.fines("settlement_date", "amount", kind="additional")


@pytest.mark.rule("STL-47", "LND-25")
@pytest.mark.long
def test_the_house_borrows_the_cheapest_certified_d0_offers_for_a_failing_seller(desk):
    desk.deposit("72-1001", 5000)
    desk.house.patch(f"accounts/{SELLER}/", barred_markets=["borrowing"])
    desk.set_risk(position_limit=1)
    for quantity, rate, terms in (
        (900, "5", {}),
        (400, "2", {}),
        (999, "1", {"certified": False}),
        (999, "1", {"modality": D1}),
    ):
        desk.offer("72-1001", quantity, rate, **{"modality": D0, "certified": True, **terms})
    desk.sell_short()

    desk.go_to(WEDNESDAY, "16:00")

    assert desk.loans("borrower_account", "quantity", "rate", "renews_automatically") == [
        (SELLER, 400, "2.00", True),
        (SELLER, 600, "5.00", True),
    ]
    assert (desk.held(BUYER), desk.fines(), desk.settled_cash()[SELLER]) == (
        {"2101-6": 1000},
        [],
        "10000.00",
    )
    assert pick(
        desk["3"].get(f"loans/{desk.loans('id')[0]}/accrual/"), "trading_rate", "post_trading_rate"
    ) == ("0.08", "0.72")


@pytest.mark.rule("LND-57", "STL-52")
@pytest.mark.long
def test_a_pl_borrows_on_the_second_day_and_its_loan_is_never_renewed(desk):
    desk.add_broker("9", roles=["PL", "MC", "AC"], accounts=())
    desk.open("9-11", 11)
    desk.link("give_up", SELLER, "9-11")
    desk.sell_short()
    desk.go_to(WEDNESDAY, "16:00")
    desk.deposit("72-1001", 1000)
    desk.offer("72-1001", modality=D0, certified=True)

    desk.go_to(FRIDAY, "10:00")

    assert desk.loans("borrower_account", "start_date", "renews_automatically") == [
        ("9-11", THURSDAY, False)
    ]
    assert (desk.house.rows("buy-ins/"), len(desk.fines())) == ([], 1)
    with refused("LND-57"):
        desk.ask_renewal(desk.house.rows("loans/")[0])


@pytest.mark.rule("STL-54", "STL-55", "STL-57")
@pytest.mark.long
def test_the_manuals_fines_and_a_second_fail_within_six_months_anywhere(desk):
    desk.open("72-11", 11)
    desk.sell_short(40_000)
    desk.go_to(TUESDAY, "12:00")
    desk.sell_short(2_000_000, seller="72-11", buyer="3-1001")

    desk.go_to(march(11), "16:00")

    assert desk.fines(account=SELLER) == [
        ("minimum", WEDNESDAY, "2000.00"),
        ("minimum", THURSDAY, "2000.00"),
        ("additional", march(10), "2000.00"),
        ("additional", march(10), "18000.00"),
    ]
    assert desk.fines("amount", account="72-11") == [
        "50000.00",
        "50000.00",
        "100000.00",
        "1900000.00",
    ]
    assert desk.settled_cash()[SELLER] == "-24000.00"


@pytest.mark.rule("STL-53")
def test_a_debtor_is_not_fined_for_what_it_was_owed(desk):
    desk.sell_short(100, buyer="3-error", seller="3-1001")
    desk.sell_short(130, seller="3-error")

    desk.go_to(WEDNESDAY, "16:00")

    assert sorted(desk.fines("account", "base")) == [("3-1001", "1000.00"), ("3-error", "300.00")]


@pytest.mark.rule("STL-58", "STL-56")
@pytest.mark.parametrize(
    ("follow_on", "nature", "fined"),
    [(False, "operational", []), (True, "non_operational", [(march(10), "450.00")])],
)
@pytest.mark.long
def test_a_fail_delivered_next_morning_is_operational_unless_with_follow_on_shares(
    desk, follow_on, nature, fined
):
    desk.sell_short()
    desk.go_to(WEDNESDAY, "16:00")
    assert pick(desk.fail(), "next_step", "next_day") == ("retry", THURSDAY)
    desk.deposit(SELLER, 1000)
    desk.go_to(THURSDAY, "16:00")

    if follow_on:
        desk.act(None, "fails", desk.fail(), "follow-on")
    desk.go_to(march(10), "09:00")

    assert (pick(desk.fail(), "status", "nature"), additional(desk)) == (
        ("delivered", nature),
        fined,
    )


@pytest.mark.rule("STL-59")
@pytest.mark.parametrize(
    ("through", "minimum"), [(SELLER, ["50.00"]), ("72-11", ["50.00", "50.00"])]
)
@pytest.mark.long
def test_a_fail_covered_by_the_next_days_purchase_bears_one_additional_fine(desk, through, minimum):
    desk.open("72-11", 11)
    desk.deposit("72-1001", 1000)
    desk.sell_short()
    desk.go_to(TUESDAY, "12:00")
    desk.sell_short(seller="72-1001", buyer=through)

    desk.go_to(march(10), "09:00")

    assert (desk.fines("amount", kind="minimum"), additional(desk)) == (
        minimum,
        [(march(10), "50.00")],
    )


@pytest.mark.rule("STL-60", "STL-61", "STL-62")
@pytest.mark.long
def test_a_declaration_spares_the_additional_fines_unless_the_house_refuses_it(desk):
    sellers = [SELLER, "3-1001", "3-1002", "3-error"]
    for seller in sellers:
        desk.sell_short(seller=seller)
    desk.go_to(march(9), "21:00")
    standing, early, late, tardy = (desk.fail(seller) for seller in sellers)

    def declare(fail, ground="wrong_investor"):
        return desk.act("3", "fails", fail, "declare", ground=ground, evidence="Trade 7")

    with refused("STL-60"):
        declare(standing, "market_making")
    for fail in (standing, early, late):
        declare(fail)
    desk.act(None, "fails", early, "review", accepted=False, reason="No such trade")
    desk.go_to(march(9), "21:00:01")
    with refused("STL-61"):
        declare(tardy)
    desk.go_to(march(16), "21:00")
    desk.act(None, "fails", late, "review", accepted=False, reason="Incomplete")
    desk.go_to(march(16), "21:00:01")

    assert sorted(set(desk.fines("account", "settlement_date", kind="additional"))) == [
        ("3-1001", march(10)),
        ("3-1002", march(17)),
        ("3-error", march(10)),
    ]
    with refused("STL-62"):
        desk.act(None, "fails", standing, "review", accepted=False, reason="Too late")


@pytest.mark.rule("STL-49", "STL-50")
@pytest.mark.long
def test_a_loan_that_is_not_returned_is_paid_for_at_the_close_and_is_margined(desk):
    desk.price("WEGE3", "2026-02-27", "20.00")
    desk.price("WEGE3", MONDAY, "21.00")
    desk.deposit(SELLER, 100)
    loan = desk.lend(quantity=100)
    desk["72"].post("withdrawals/", account=BUYER, asset="WEGE3", quantity=100)
    desk.settle(loan)
    desk.set_risk(margin_rate="10")

    for day, kind in ((TUESDAY, "fail"), (WEDNESDAY, "buy_in")):
        desk.go_to(day, "16:00")
        assert (
            desk.positions(BUYER, "kind", "quantity"),
            desk.house.get(f"accounts/{BUYER}/margin/")["required"],
        ) == ([(kind, -100)], "210.00")

    assert desk.cash(SELLER, "fail") == [
        (TUESDAY, "2100.00"),
        (WEDNESDAY, "-2100.00"),
        (WEDNESDAY, "2100.00"),
    ]
    assert pick(desk.house.rows("buy-ins/"), "debtor_price", "creditor_price") == [
        ("21.00", "21.00")
    ]


@pytest.fixture
def buy_in(desk):
    """1,000 that were sold at 10.00 and bought at 10.20, on the morning of its issue."""
    desk.sell_short(buyer="72-1002")
    desk.sell_short(price="10.20", seller="72-1002")
    desk.go_to(THURSDAY, "11:00")
    return desk["72"].rows("buy-ins/")[0]


def purchase(desk, quantity=1000, price="11.00"):
    desk.deposit("3-1001", quantity)
    return desk.trade(BUYER, "3-1001", quantity, price)["id"]


@pytest.mark.rule("STL-63", "STL-70", "STL-52")
@pytest.mark.long
def test_the_manuals_execution(desk, buy_in):
    assert pick(buy_in, "issued_on", "buy_by", "notify_by", "reverses_on") == (
        THURSDAY,
        march(9),
        march(10),
        march(11),
    )
    assert pick(buy_in, "creditor_account", "debtor_account", "next_step") == (
        BUYER,
        None,
        "purchase",
    )
    trades = [purchase(desk, 600, "10.00"), purchase(desk, 400, "12.50")]

    done = desk.act("72", "buy-ins", buy_in, "execute", trades=trades, expenses="7.50")

    assert (done["status"], desk.positions(SELLER, "kind", kind="buy_in")) == ("executed", [])
    assert (desk.cash(BUYER, "buy_in"), desk.cash(SELLER, "buy_in")) == (
        [(FRIDAY, "807.50")],
        [(FRIDAY, "-1007.50")],
    )
    assert desk.balances(THURSDAY, "investor")[BUYER] == "0.00"


@pytest.mark.rule("STL-64", "STL-65", "STL-95")
@pytest.mark.long
def test_only_the_creditors_timely_purchases_count_and_each_once(desk, buy_in):
    def execute(trade, by="72", **body):
        return desk.act(by, "buy-ins", buy_in, "execute", trades=[trade], **body)

    desk.go_to(march(9), "17:00")
    first, second, sale = (
        purchase(desk, 300),
        purchase(desk, 100),
        desk.trade("3-1001", "72-1001", 100)["id"],
    )
    desk.go_to(march(10), "18:00")
    with refused("STL-64"):
        execute(purchase(desk))
    assert execute(first)["open_quantity"] == 700
    for attempt in (
        lambda: execute(first),
        lambda: execute(sale),
        lambda: execute(second, "3"),
        lambda: desk.act("72", "buy-ins", buy_in, "execute", price="1.00"),
    ):
        with refused("STL-95"):
            attempt()
    assert (
        desk.act(None, "buy-ins", buy_in, "execute", price="11.00", quantity=50)["open_quantity"]
        == 650
    )
    desk.go_to(march(10), "18:00:01")
    with refused("STL-65"):
        execute(second)


@pytest.mark.rule("STL-68", "STL-71")
@pytest.mark.parametrize(
    ("close", "override", "received", "paid"),
    [
        ("11.00", None, "805.00", "-1005.00"),
        ("9.00", None, "5.00", "-205.00"),
        ("9.00", "12.00", "1805.00", "-2005.00"),
    ],
)
@pytest.mark.long
def test_what_is_still_open_is_reversed_at_the_last_close(
    desk, buy_in, close, override, received, paid
):
    desk.price("WEGE3", march(10), close)
    desk.act("72", "buy-ins", buy_in, "reversal-terms", expenses="5.00", reason="Brokerage")
    desk.act(None, "buy-ins", buy_in, "reversal-terms", price=override, reason="Reviewed")
    desk.go_to(march(10), "23:59:59")
    assert desk.reread("buy-ins", buy_in) == "open"

    desk.go_to(march(11), "16:00")

    assert (
        desk.reread("buy-ins", buy_in),
        desk.cash(BUYER, "buy_in"),
        desk.cash(SELLER, "buy_in"),
    ) == ("reversed", [(march(11), received)], [(march(11), paid)])


def ask_and_deliver(desk, buy_in, quantity):
    desk.deposit(SELLER, quantity)
    request = desk["3"].post("buy-in-cancellations/", buy_in=buy_in["id"], quantity=quantity)
    return desk.act("3", "buy-in-cancellations", request, "deliver")


@pytest.mark.rule("STL-67", "STL-69", "STL-96")
@pytest.mark.parametrize(("time", "settles"), [("11:00", FRIDAY), ("11:00:01", march(9))])
@pytest.mark.long
def test_a_cancellation_delivers_after_all_at_the_first_prices(desk, buy_in, time, settles):
    desk.go_to(FRIDAY, time)
    request = desk.act("72", "buy-in-cancellations", ask_and_deliver(desk, buy_in, 400), "approve")

    desk.act(None, "buy-in-cancellations", request, "approve")

    assert (desk.cash(BUYER, "buy_in"), desk.cash(SELLER, "buy_in")) == (
        [(settles, "-4080.00")],
        [(settles, "4000.00")],
    )
    desk.go_to(settles, "15:49:59")
    assert desk.held(BUYER) == {}
    desk.go_to(settles, "15:50")
    assert (desk.held(BUYER), desk.reread("buy-ins", buy_in, "status", "open_quantity")) == (
        {"2101-6": 400},
        ("open", 600),
    )


@pytest.mark.rule("STL-66", "STL-69")
@pytest.mark.long
def test_an_unfinished_cancellation_lapses_and_its_asset_comes_back(desk, buy_in):
    desk.go_to(march(9), "18:00")
    with refused("STL-69"):
        desk["72"].post("buy-in-cancellations/", buy_in=buy_in["id"])
    request = ask_and_deliver(desk, buy_in, 400)
    with refused("STL-69", "deliver"):
        desk.act(
            "3",
            "buy-in-cancellations",
            desk["3"].post("buy-in-cancellations/", buy_in=buy_in["id"]),
            "approve",
        )
    assert desk.held(SELLER) == {}

    desk.go_to(march(9), "18:00:01")

    assert (desk.reread("buy-in-cancellations", request), desk.held(SELLER)) == (
        "rejected",
        {"2101-6": 400},
    )
    with refused("STL-66"):
        desk["3"].post("buy-in-cancellations/", buy_in=buy_in["id"])


@pytest.mark.rule("STL-72", "STL-63", "STL-68")
def test_fixed_income_goes_straight_to_a_buy_in_with_an_uncapped_fine(desk):
    desk.add_bond()
    desk.sell_short(20_000, "1000.00", instrument=BOND)

    desk.go_to(TUESDAY, "16:00")

    assert pick(desk.house.rows("buy-ins/"), "issued_on", "buy_by", "notify_by", "reverses_on") == [
        (TUESDAY, WEDNESDAY, WEDNESDAY, THURSDAY)
    ]
    assert (desk.positions(SELLER, "kind"), desk.settled_cash()) == (
        ["buy_in"],
        {SELLER: "-100000.00"},
    )


@pytest.mark.rule("STL-72", "LND-25")
def test_a_fixed_income_etf_is_borrowed_from_public_callable_offers(desk):
    desk.house.post("instruments/", symbol=BOND_FUND, kind="etf", fixed_income=True)
    desk.deposit("72-1001", 900, BOND_FUND)
    for terms in (
        {"callable": False},
        {"grace_date": THURSDAY},
        {"maturity": FRIDAY},
        {"counterparty": "3"},
        {"maturity": march(9)},
    ):
        desk.offer("72-1001", 60, modality=ETF, **terms)
    desk.sell_short(100, instrument=BOND_FUND)

    desk.go_to(WEDNESDAY, "16:00")

    assert desk.loans("quantity", "maturity", "tariff") == [(60, march(9), "compulsory_etf")]
    assert pick(desk.house.rows("buy-ins/"), "quantity") == [40]


@pytest.mark.rule("POS-58")
@pytest.mark.long
def test_a_borrower_is_left_uncovered_when_its_buy_in_is_reversed(desk):
    desk.price("WEGE3", "2026-02-27", "20.00")
    desk.lend(D0, 100, taking={"carteira": "2201-2"})
    # A higher close gives the reversal cash to settle, and cover is taken only as a day settles.
    desk.price("WEGE3", FRIDAY, "21.00")
    desk.go_to(march(9), "09:00")
    desk.deposit(BUYER, 100, carteira="2201-2")

    desk.go_to(march(9), "16:00")

    assert (pick(desk.house.rows("buy-ins/"), "status"), desk.leg(BUYER)["covered_quantity"]) == (
        ["reversed"],
        0,
    )


@pytest.mark.rule("POS-57")
@pytest.mark.long
def test_a_forwards_linked_purchase_ends_when_its_buy_in_is_reversed(desk):
    desk.allocate(desk.parts(desk.trade("3", "72-1001", 1000))[0], (SELLER, 1000, "2601-8"))
    desk.forward(BUYER, SELLER)
    desk.go_to(march(10), "16:00")
    assert pick(desk.house.rows("linked-purchases/"), "status") == ["pending"]

    desk.go_to(march(11), "09:00")

    assert pick(desk.house.rows("linked-purchases/"), "status", "rule") == [("dropped", "POS-57")]
