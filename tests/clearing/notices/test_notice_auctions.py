from decimal import Decimal

import pytest

from clearing.notices.domain import book
from tests.support.callers import pick, problem, refused
from tests.support.desk import march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at
from tests.support.notices import ANA, ANA_KEPT, BLOCK, BRUNO, CARLA, DIEGO, FREE, FUND, LEAD

FACIL = {"min_price": "9.00", "max_price": "11.00"}
SOON = (TUESDAY, "15:00")


@pytest.mark.rule("SPC-31")
@pytest.mark.parametrize(
    ("kind", "terms", "too_soon", "first", "minutes"),
    [
        ("court_order", {}, (WEDNESDAY, "10:29:59"), (WEDNESDAY, "10:30"), 5),
        ("fractions", {}, (TUESDAY, "10:29:59"), (TUESDAY, "10:30"), 5),
        ("unlisted", {}, (WEDNESDAY, "10:29:59"), (WEDNESDAY, "10:30"), 15),
        ("leftovers", {"issue_quantity": 20_000}, (TUESDAY, "10:29:59"), (TUESDAY, "10:30"), 5),
        (
            "leftovers",
            {"issue_quantity": 19_999, "free_float": 3001},
            (THURSDAY, "10:29:59"),
            (THURSDAY, "10:30"),
            15,
        ),
        ("facil", FACIL, (WEDNESDAY, "16:00"), (THURSDAY, "10:00"), 15),
        ("buy_in", {}, (MONDAY, "16:00"), (TUESDAY, "10:00"), 15),
    ],
)
def test_each_kind_has_its_notice_and_its_duration(desk, kind, terms, too_soon, first, minutes):
    with refused("SPC-31", "starts_at"):
        desk.notice(kind, too_soon, **terms)
    hour, minute = first[1].split(":")
    end = f"{hour}:{int(minute) + minutes:02}"
    with refused("SPC-31", f"at least {minutes} minutes"):
        desk.notice(kind, first, ends_at=at(first[0], f"{hour}:{int(end[3:]) - 1:02}:59"), **terms)

    notice = desk.notice(kind, first, **terms)

    assert pick(notice, "status", "ends_at") == ("published", at(first[0], end))


@pytest.mark.rule("SPC-31")
def test_large_leftovers_stay_under_a_third_of_the_float(desk):
    with refused("SPC-31", "free_float"):
        desk.notice("leftovers", issue_quantity=19_999, free_float=3000)


def test_a_notice_is_refused_for_what_its_kind_lacks_or_does_not_take(desk):
    with problem(400, "min_price", "max_price", "fund"):
        desk.notice("facil", fund=FUND)
    with refused("SPC-31", "not a business day"):
        desk.notice("fractions", (march(7), "15:00"))
    with refused("SPC-31", "is held from"):
        desk.notice("fractions", (THURSDAY, "16:56"))
    with problem(403, "Only the house"):
        desk.notice("buy_in", by="3")
    with refused("SPC-31", "does not have 9000"):
        terms = {"kind": "fractions", "instrument": "WEGE3", "account": CARLA, "price": "10"}
        desk["3"].post("notices/", quantity=9000, starts_at=at(*SOON), **terms)
    assert desk.house.rows("notices/") == []


@pytest.mark.rule("SPC-31")
def test_a_brokers_notice_counts_from_its_approval_and_is_private_until_then(desk):
    notice = desk.notice("fractions", (TUESDAY, "11:00"), by="3")
    assert (notice["status"], desk["72"].rows("notices/")) == ("under_review", [])
    assert desk.blocked(ANA) == {FREE: (1000, 1000)}
    desk.go_to(MONDAY, "11:00:01")

    with refused("SPC-31", "can start from"):
        desk.act(None, "notices", notice, "approve")
    moved = desk.act("3", "notices", notice, "reschedule", starts_at=at(*SOON))
    assert moved["awaiting"][0]["due_at"] == at(*SOON)
    desk.act(None, "notices", notice, "approve")

    assert pick(desk["72"].rows("notices/"), "status", "account") == [("published", None)]
    assert pick(desk["72"].events("notice.published"), "starts_at") == [at(*SOON)]
    assert desk["72"].events("notice.under_review") == []


def test_a_lot_at_another_custodian_must_be_in_a_blocking_carteira(desk):
    terms = {"kind": "fractions", "instrument": "WEGE3", "account": ANA, "quantity": 100}
    terms |= {"price": "10.00", "starts_at": at(*SOON), "deposit_account": ANA_KEPT}
    for carteira in (FREE, BLOCK):
        desk.deposit(ANA_KEPT, 100, carteira=carteira)

    with refused("SPC-31", "does not have 100"):
        desk["3"].post("notices/", **terms)
    desk["3"].post("notices/", carteira=BLOCK, **terms)

    assert desk.blocked(ANA_KEPT) == {FREE: (100, 0), BLOCK: (100, 100)}


def test_a_rejected_notice_frees_its_lot(desk):
    notice = desk.notice("fractions", by="3")

    assert desk.act(None, "notices", notice, "reject", reason="No papers")["status"] == "rejected"
    assert desk.blocked(ANA) == {FREE: (1000, 0)}


@pytest.mark.rule("SPC-31")
def test_the_workers_close_it_to_the_second_and_its_trades_clear_net(desk):
    notice = desk.notice("fractions", SOON)
    desk.go_to(TUESDAY, "14:59:59")
    with refused("SPC-31", "taken from"):
        desk.bid_on(notice, BRUNO, 800, "12.00")
    desk.go_to(TUESDAY, "15:00")
    for account, quantity, price in ((DIEGO, 700, "11.00"), (BRUNO, 800, "12.00")):
        desk.bid_on(notice, account, quantity, price)
    desk.bid_on(notice, CARLA, 100, "11.00")
    assert desk["3"].get(f"notices/{notice['id']}/book/") == {
        "bids": [{"price": "12.00", "quantity": 800}, {"price": "11.00", "quantity": 800}],
        "asks": [{"price": "10.00", "quantity": 1000}],
        "theoretical_price": "11.00",
        "theoretical_quantity": 1000,
    }

    desk.go_to(TUESDAY, "15:05")
    assert desk.now(notice) == "open"
    desk.go_to(TUESDAY, "15:05:01")

    assert desk.now(notice, "status", "final_price", "raised") == ("traded", "11.00", "11000.00")
    assert desk.allotted(notice) == [200, 800, 0]
    assert pick(desk.house.rows("trades/"), "venue", "price", "quantity") == [
        ("notice", "11.00", 800),
        ("notice", "11.00", 200),
    ]
    desk.go_to(THURSDAY, "19:00")
    assert desk.owned() == {BRUNO: 800, DIEGO: 200}
    assert desk.settled_cash() == {ANA: "11000.00", BRUNO: "-8800.00", DIEGO: "-2200.00"}


@pytest.mark.parametrize(
    ("bids", "asks", "expected"),
    [
        ({"12": 1500}, {"10": 1000}, ("12", 1000)),
        ({"12": 600}, {"10": 1000}, ("10", 600)),
        ({"12": 1000}, {"10": 1000}, ("10", 1000)),
        ({"12": 1000, "11": 500}, {"10": 1000}, ("11.01", 1000)),
        ({"9.99": 1000}, {"10": 1000}, (None, 0)),
    ],
)
def test_the_price_trades_the_most_and_leaves_the_least(bids, asks, expected):
    sides = ({Decimal(price): size for price, size in side.items()} for side in (bids, asks))

    price, quantity = book.crossing(*sides, Decimal(10), Decimal("0.01"))

    assert (price, quantity) == (expected[0] and Decimal(expected[0]), expected[1])


@pytest.mark.rule("SPC-31")
def test_a_late_better_bid_extends_it_and_cannot_be_taken_back(desk):
    notice = desk.notice("fractions", SOON)
    desk.go_to(TUESDAY, "15:04:30")
    low = desk.bid_on(notice, DIEGO, 100, "9.00")
    assert desk.now(notice, "ends_at") == at(TUESDAY, "15:05")

    high = desk.bid_on(notice, BRUNO, 100, "10.00")

    assert desk.now(notice, "ends_at") == at(TUESDAY, "15:06:30")
    for taking_back in (desk.unbid, lambda bid: desk.rebid(bid, quantity=50)):
        with refused("SPC-31", "can only improve"):
            taking_back(high)
    assert desk.unbid(low)["status"] == "cancelled"
    assert desk["3"].rows("notice-bids/", side="buy") == []


@pytest.mark.rule("SPC-32")
@pytest.mark.parametrize(
    ("kind", "terms", "rule"),
    [
        ("unlisted", {}, "SPC-32"),
        ("leftovers", {"issue_quantity": 20_000}, "SPC-32"),
        ("portfolio", {}, "SPC-32"),
        ("facil", FACIL, "SPC-34"),
    ],
)
def test_only_purchases_compete_in_a_special_auction(desk, kind, terms, rule):
    notice = desk.notice(kind, **terms)
    desk.deposit(CARLA, 100)

    with refused(rule, "do not compete"):
        desk.bid_on(notice, CARLA, 100, "9.00", side="sell")


@pytest.mark.rule("SPC-32")
def test_an_asset_with_a_book_is_not_auctioned_as_unlisted(desk):
    desk.add_share("VALE3")

    with refused("SPC-32", "is listed here"):
        desk.notice("unlisted", instrument="VALE3")


@pytest.mark.rule("MKT-74")
def test_a_sale_of_control_takes_only_buyers_of_the_whole_lot(desk):
    notice = desk.notice("control", SOON)
    desk.go_to(*SOON)

    with refused("MKT-74", "whole lot of 1000"):
        desk.bid_on(notice, BRUNO, 999, "11.00")
    with refused("MKT-74", "do not compete"):
        desk.bid_on(notice, CARLA, 1000, "9.00", side="sell")
    for account in (BRUNO, DIEGO):
        desk.bid_on(notice, account, 1000, "11.00")
    desk.go_to(TUESDAY, "16:00:01")

    assert desk.allotted(notice) == [1000, 0]


@pytest.mark.rule("SPC-33")
def test_a_courts_order_is_auctioned_again_only_for_its_balance(desk):
    notice = desk.notice("court_order", (WEDNESDAY, "15:00"), carteira="2194-6")
    desk.go_to(WEDNESDAY, "15:00")
    desk.deposit(CARLA, 100)
    desk.bid_on(notice, CARLA, 100, "9.00", side="sell")
    desk.bid_on(notice, BRUNO, 400, "10.00")
    desk.go_to(WEDNESDAY, "15:10")
    assert desk.allotted(notice, "sell") == [300, 100]
    assert pick(desk.house.rows("allocations/", account=ANA), "carteira", "quantity") == [
        ("2194-6", 300)
    ]
    again = {"starts": (march(9), "15:00"), "carteira": "2194-6"}

    with refused("SPC-33", "700 are left"):
        desk.notice("court_order", quantity=701, **again)
    desk.notice("court_order", quantity=700, **again)

    with refused("SPC-33", "0 are left"):
        desk.notice("court_order", quantity=1, **again)


@pytest.mark.long
@pytest.mark.rule("SPC-33")
def test_a_courts_balance_goes_on_to_five_closing_calls(desk):
    desk.notice("court_order", (WEDNESDAY, "15:00"), closing_calls=True)
    desk.go_to(THURSDAY, "16:55")
    desk.bid_on(desk.house.rows("notices/")[-1], BRUNO, 400, "10.00")

    desk.go_to(march(13), "12:00")

    assert pick(desk.house.rows("notices/")[1:], "starts_at", "quantity", "status") == [
        (at(THURSDAY, "16:55"), 1000, "traded"),
        *((at(march(day), "16:55"), 600, "failed") for day in (6, 9, 10, 11)),
    ]
    assert desk.blocked(ANA) == {FREE: (600, 0)}


@pytest.mark.rule("SPC-34")
def test_facil_takes_bounded_limit_bids_until_a_day_before_and_has_one_price(desk):
    notice = desk.notice("facil", min_bid=100, max_bid=800, **FACIL)
    for quantity, price in ((99, "10"), (801, "10"), (100, "8.99"), (100, "11.01"), (100, None)):
        with refused("SPC-34"):
            desk.bid_on(notice, BRUNO, quantity, price)
    desk.bid_on(notice, BRUNO, 800, "11.00")
    desk.bid_on(notice, DIEGO, 800, "10.50")
    early, late = (desk.bid_on(notice, CARLA, 100, "9.00") for _each in range(2))

    desk.go_to(WEDNESDAY, "15:15")
    desk.unbid(early)
    desk.go_to(WEDNESDAY, "15:15:01")
    with refused("SPC-34", "ended at"):
        desk.unbid(late)
    desk.go_to(march(9), "16:30")

    assert desk.owned() == {BRUNO: 800, DIEGO: 200}
    assert desk.settled_cash() == {ANA: "10500.00", BRUNO: "-8400.00", DIEGO: "-2100.00"}
    assert desk.house.rows("trades/") == []


@pytest.mark.rule("SPC-34")
def test_facil_makes_no_trade_if_it_is_interrupted_or_falls_short(desk):
    short, interrupted = (desk.notice("facil", min_quantity=600, **FACIL) for _each in range(2))
    for notice in (short, interrupted):
        desk.bid_on(notice, BRUNO, 599, "10.00")

    desk.act("3", "notices", interrupted, "withdraw", reason="Markets fell")
    desk.go_to(THURSDAY, "15:15:01")

    assert desk.allotted(interrupted, field="status") == ["cancelled"]
    assert desk.now(interrupted, "cause") == "Withdrawn: Markets fell"
    assert desk.now(short, "status", "cause") == (
        "failed",
        "Only 599 would trade, and its notice asks for at least 600.",
    )
    assert desk.blocked(ANA) == {FREE: (2000, 0)}


@pytest.mark.long
@pytest.mark.rule("SPC-35")
def test_facil_closes_early_after_ten_days_with_enough_demand(desk):
    terms = {"starts": (march(20), "15:00"), **FACIL}
    notice, plain = (
        desk.notice("facil", may_close_early=True, **terms),
        desk.notice("facil", **terms),
    )
    desk.bid_on(plain, BRUNO, 1000, "10.00")
    desk.bid_on(notice, BRUNO, 999, "10.00")
    last = desk.bid_on(notice, DIEGO, 1, "9.99")
    desk.go_to(march(11), "16:00")
    with refused("SPC-35", "from 2026-03-12"):
        desk.act("3", "notices", notice, "close-early")
    desk.go_to(march(12), "10:00")
    with refused("SPC-35", "does not cover"):
        desk.act("3", "notices", notice, "close-early")
    with refused("SPC-35", "does not allow"):
        desk.act("3", "notices", plain, "close-early")
    desk.rebid(last, price="10.00")

    closed = desk.act("3", "notices", notice, "close-early")

    assert pick(closed, "status", "placed", "settlement_date") == ("allotted", 1000, march(16))


@pytest.fixture
def suspended(desk):
    desk.add_share("OIBR3")
    with refused("SPC-31", "neither suspended nor bankrupt"):
        desk.notice("suspended_issuer", SOON, None, instrument="OIBR3")
    desk.supervise("halt", "OIBR3")
    desk.deposit(ANA, 1000, "OIBR3")
    return desk.notice("suspended_issuer", SOON, None, instrument="OIBR3")


def sell(desk, notice, quantity, price):
    return desk.bid_on(
        notice, ANA, quantity, price, side="sell", deposit_account=ANA, carteira=FREE
    )


@pytest.mark.rule("SPC-36")
def test_an_incomplete_sale_is_cancelled_at_the_start(desk, suspended):
    no_price = sell(desk, suspended, 100, None)
    nowhere, completed = (desk.bid_on(suspended, ANA, 100, "9.00", side="sell") for _ in range(2))
    assert pick([*no_price["warnings"], *nowhere["warnings"]], "rule") == ["SPC-36"] * 2
    desk.rebid(completed, deposit_account=ANA, carteira=FREE)

    desk.go_to(*SOON)

    assert desk.allotted(suspended, "sell", "status") == ["cancelled", "cancelled", "open"]
    assert desk.blocked(ANA) == {FREE: (1000, 100)}


@pytest.mark.rule("SPC-37")
def test_a_sale_narrows_then_stands_and_gets_one_last_call(desk, suspended):
    cheap, dear, spare = (sell(desk, suspended, 300, price) for price in ("9.00", "12.00", "13.00"))
    desk.go_to(TUESDAY, "14:00")
    desk.rebid(cheap, quantity=400)
    desk.go_to(TUESDAY, "14:00:01")
    with refused("SPC-37", "ended at"):
        sell(desk, suspended, 1, "9.00")
    with refused("SPC-37", "taken from"):
        desk.bid_on(suspended, BRUNO, 500, "10.00", side="buy")
    for change in ({"quantity": 301}, {"price": "12.01"}):
        with refused("SPC-37", "Entry has ended"):
            desk.rebid(dear, **change)
    desk.rebid(cheap, quantity=300, price="8.00")
    desk.unbid(spare)
    desk.go_to(*SOON)
    with refused("SPC-37", "irrevocable"):
        desk.unbid(dear)
    desk.bid_on(suspended, BRUNO, 500, "10.00", side="buy")

    desk.go_to(TUESDAY, "15:15:01")
    assert desk.now(suspended, "status", "final_price") == ("last_call", "10.00")
    with refused("SPC-37", "takes no bids"):
        desk.bid_on(suspended, DIEGO, 100, "12.00", side="buy")
    for sale in (cheap, dear):
        with refused("SPC-37", "and no more"):
            desk.rebid(sale, price="7.00")
    desk.rebid(dear, price="10.00")
    desk.go_to(TUESDAY, "15:20:01")

    assert desk.tape() == [("10.00", 300), ("10.00", 200)]


@pytest.mark.rule("SPC-36")
def test_a_buy_ins_seller_first_moves_the_assets_and_they_settle_the_buy_in(desk):
    desk.trade(BRUNO, CARLA, 1000)
    desk.go_to(THURSDAY, "16:00")
    (buy_in,) = desk.house.rows("buy-ins/")
    notice = desk.notice("buy_in", (FRIDAY, "15:00"), BRUNO, price="11.00")
    desk.deposit(ANA_KEPT, 1000)
    place = {"deposit_account": ANA_KEPT, "carteira": BLOCK}
    for where in (place, {**place, "carteira": FREE}):
        with refused("SPC-36"):
            desk.bid_on(notice, ANA, 1000, "11.00", **where)
    move = {"account": ANA_KEPT, "asset": "WEGE3", "quantity": 1000, "to_carteira": BLOCK}
    desk["90"].post("movements/", **move)
    desk.bid_on(notice, ANA, 1000, "11.00", **place)
    desk.go_to(FRIDAY, "15:16")

    trade = desk.house.rows("trades/")[-1]
    assert (
        desk.act("72", "buy-ins", buy_in, "execute", trades=[trade["id"]])["status"] == "executed"
    )
    (sale,) = desk.parts(trade, "sell")
    assert pick(sale, "deposit_account", "carteira") == (ANA_KEPT, BLOCK)


@pytest.fixture
def sector(desk):
    terms = {"fund": FUND, "unit_value": "0.30", "account": LEAD}
    notice = desk.notice("sector_fund", (WEDNESDAY, "15:00"), **terms)
    desk.go_to(WEDNESDAY, "15:00")
    desk.bids = [desk.bid_on(notice, account, 30, "10.00") for account in (BRUNO, DIEGO, CARLA)]
    for account in (BRUNO, DIEGO):
        desk.deposit(account, 1001, FUND)
    desk.go_to(WEDNESDAY, "15:16")
    return notice


@pytest.mark.rule("OFC-34", "OFC-35")
def test_a_sector_funds_buyers_pay_in_cash_or_units_and_the_issuer_transfers(desk, sector):
    whole, part, _cash = desk.bids
    with refused("OFC-34", "only 300.00 is left"):
        desk.act("72", "notice-bids", whole, "pay-in-units", units=1001)
    desk.act("72", "notice-bids", whole, "pay-in-units", units=1000)
    desk.go_to(FRIDAY, "14:30")
    desk.act("72", "notice-bids", part, "pay-in-units", units=400)
    desk.go_to(FRIDAY, "14:30:01")
    with refused("OFC-34", "until payments close"):
        desk.act("72", "notice-bids", part, "pay-in-units", units=1)

    desk.go_to(FRIDAY, "16:30")

    assert desk.owned(FUND) == {BRUNO: 1, DIEGO: 601, LEAD: 1400}
    assert desk.settled_cash() == {DIEGO: "-180.00", CARLA: "-300.00", LEAD: "480.00"}
    assert (desk.owned(), desk.now(sector, "transfer_by")) == ({}, march(25))
    assert desk.act(None, "notices", sector, "confirm-transfer")["transferred_on"] == FRIDAY


@pytest.mark.rule("OFC-34")
def test_a_sector_funds_buyer_that_pays_no_cash_keeps_what_its_units_buy(desk, sector):
    desk.act("72", "notice-bids", desk.bids[1], "pay-in-units", units=410)
    desk.house.post("bank-delays/", date=FRIDAY, participant="72")

    desk.go_to(FRIDAY, "16:30")

    # The units are worth 123.00, which buys 12 shares. Those cost 400 units.
    assert desk.allotted(sector, field="withheld") == [30, 18, 0]
    assert desk.owned(FUND) == {BRUNO: 1001, DIEGO: 601, LEAD: 400}
    assert desk.settled_cash() == {CARLA: "-300.00", LEAD: "300.00"}
