"""Futures: their allocation, their capture in blocks, and their daily settlement."""

import pytest

from tests.support.accounts import LATE
from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, ANA_AT_8, BRUNO, CARLA, EXPIRY, FUTURE, NIGHT, march
from tests.support.market import MONDAY, START, TUESDAY, WEDNESDAY, at


def results(desk, account=ANA):
    return desk.cash(account, "daily_settlement")


def bought(desk, account="3", quantity=10, symbol=FUTURE, price="100000", **more):
    return desk.parts(desk.trade(account, BRUNO, quantity, price, symbol, **more))[0]


@pytest.fixture
def stock_future(desk):
    desk.house.post(
        "instruments/",
        symbol="WEGEOH26",
        kind="future",
        expiry=EXPIRY,
        multiplier="1",
        underlying="WEGE3",
    )
    return "WEGEOH26"


@pytest.mark.long
def test_futures_are_settled_daily_and_end_at_expiry(desk):
    bought(desk, ANA)
    desk.price(FUTURE, MONDAY, "100400", settlement="100500")  # 10 x 500 x 0.20
    desk.go_to(TUESDAY, "11:00")
    desk.trade(BRUNO, ANA, 4, "100700", FUTURE)
    desk.price(FUTURE, TUESDAY, "100200", settlement="100200")  # (4 x 200 - 6 x 300) x 0.20
    desk.go_to(march(18), "11:00")
    desk.price("IBOV", march(18), "99000", settlement="99200")  # 6 x -1,000 x 0.20

    desk.go_to(march(19), "16:00")

    assert results(desk) == [(TUESDAY, "1000.00"), (WEDNESDAY, "-200.00"), (march(19), "-1200.00")]
    assert pick(desk.house.rows("cash-balances/", account=[ANA, BRUNO]), "amount") == [
        "-400.00",
        "400.00",
    ]
    assert desk.house.rows("positions/") == []


def test_without_a_settlement_price_the_close_serves_until_one_is_entered(desk):
    bought(desk, ANA)
    bought(desk, CARLA, 1, price="100100")
    desk.go_to(TUESDAY, "08:00")
    assert results(desk) == [(TUESDAY, "200.00")]

    desk.price(FUTURE, MONDAY, "100100", settlement="100050")
    for _twice in range(2):
        desk.act(None, "day-end-steps", desk.step(MONDAY, "futures"), "run-again")
    desk.go_to(WEDNESDAY, "08:00")

    assert results(desk) == [(TUESDAY, "200.00"), (WEDNESDAY, "-100.00")]
    with problem(409):
        desk.act(None, "day-end-steps", desk.step(MONDAY, "futures"), "run-again")


def test_a_transferred_future_takes_the_whole_days_result(desk):
    bought(desk, ANA)
    desk.go_to(TUESDAY, "11:00")
    desk.transfer(ANA, ANA_AT_8, 4, FUTURE)
    desk.price(FUTURE, TUESDAY, "100100", settlement="100100")

    desk.go_to(TUESDAY, NIGHT)

    assert (results(desk), results(desk, ANA_AT_8)) == (
        [(WEDNESDAY, "120.00")],
        [(WEDNESDAY, "80.00")],
    )


@pytest.mark.rule("ALC-49", "ALC-54", "ALC-42")
@pytest.mark.parametrize("rule", ["ALC-49", "ALC-54"])
def test_futures_are_allocated_by_19_30_and_never_after_day_end(desk, stock_future, rule):
    admincon = desk.open("3-2", kind="admincon")
    desk["3"].patch("accounts/3-1001/", takes_unallocated="buy")
    part = bought(desk, admincon, symbol=FUTURE if rule == "ALC-49" else stock_future)
    desk.go_to(MONDAY, "19:30")
    desk.allocate(part, (ANA, 4))

    desk.go_to(MONDAY, "19:30:01")

    assert desk.positions("3-1001", "quantity") == [6]
    with refused("ALC-39", rule):
        desk.allocate(part, ("3-1001", 6, "2906-8"))
    desk.go_to(MONDAY, NIGHT)
    with refused("ALC-41"):
        desk.undo(part, **LATE)


@pytest.mark.rule("ALC-50", "ALC-47")
def test_a_cmn_2687_investor_is_named_by_17_30(desk):
    abroad, intermediary = (
        desk.open("3-15", 15, resident=False, cmn_2687=True),
        desk.open("3-3", kind="intermediary"),
    )
    part = bought(desk)
    desk.go_to(MONDAY, "17:30")
    desk.allocate(part, (abroad, 4))
    desk.go_to(MONDAY, "17:30:01")

    with refused("ALC-39", "ALC-50"):
        desk.allocate(part, (abroad, 4))
    desk.allocate(part, (intermediary, 6))


@pytest.mark.rule("ALC-75", "ALC-72")
@pytest.mark.parametrize(
    ("rule", "limit", "investor"),
    [
        ("ALC-75", "19:00", {}),
        ("ALC-75", "17:10", {"resident": False, "cmn_2687": True}),
        ("ALC-72", "19:00", {}),
    ],
)
def test_a_futures_give_up_has_its_cut_off(desk, stock_future, rule, limit, investor):
    giving = desk.open("3-15", 15, **investor)
    desk.link("give_up", giving, desk.open("8-15", 15))
    part = bought(
        desk, desk.open("3-2", kind="admincon"), symbol=FUTURE if rule == "ALC-75" else stock_future
    )
    desk.go_to(MONDAY, limit)
    desk.allocate(part, (giving, 4))

    desk.go_to(MONDAY, f"{limit}:01")

    with refused("ALC-39", rule):
        desk.allocate(part, (giving, 4))


@pytest.mark.rule("ALC-26")
def test_financial_futures_take_an_average_price_and_stock_futures_none(desk, stock_future):
    admincon = desk.open("3-2", kind="admincon")
    parts = [
        bought(desk, admincon, size, price=price)["id"]
        for size, price in ((1, "100000"), (2, "100005"))
    ]
    block = desk["3"].post("blocks/", allocations=parts)
    desk.allocate(desk["3"].rows("allocations/", block=block["id"])[0], (ANA, 3))
    with refused("ALC-27"):
        desk["3"].post("blocks/", allocations=[bought(desk, admincon, symbol=stock_future)["id"]])
    desk.price(FUTURE, MONDAY, "100010", settlement="100010")

    desk.go_to(MONDAY, NIGHT)

    assert results(desk) == [(TUESDAY, "4.00")]


@pytest.fixture
def enrolled(desk):
    desk.house.patch(f"instruments/{FUTURE}/", capture_blocks=True)
    desk["3"].patch(f"accounts/{ANA}/", capture_blocks=True)
    desk.automated = lambda quantity, account=ANA, session=7, **more: bought(
        desk, account, quantity, buy_session=session, **more
    )
    desk.blocks = lambda *names: pick(desk.house.rows("blocks/"), *names or ["quantity"])
    desk.whole = lambda: desk.house.rows("allocations/", block=desk.blocks("id")[-1])[0]
    return desk


@pytest.mark.rule("ALC-7", "ALC-8")
def test_an_automated_sessions_trades_at_one_price_gather(enrolled, stock_future):
    enrolled.automated(1)
    enrolled.automated(2)
    enrolled.automated(4, price="100005")
    enrolled.automated(8, session=8)
    apart = [
        enrolled.automated(16, session=None),
        enrolled.automated(32, CARLA),
        enrolled.automated(64, symbol=stock_future),
    ]

    assert (enrolled.blocks(), pick(apart, "member_of")) == ([3, 4, 8], [None] * 3)
    assert enrolled.position(ANA, FUTURE)["quantity"] == 31


@pytest.mark.rule("ALC-9", "ALC-89")
def test_a_block_is_released_by_time_or_count_and_its_limits_start_then(enrolled):
    enrolled.set("blocks.capture_trades", 3)
    trades = [enrolled.automated(1)["trade"] for _each in range(4)]
    enrolled.go_to(MONDAY, "10:30:59")
    assert enrolled.blocks("quantity", "released_at") == [(3, START), (1, None)]
    with refused("ALC-9"):
        enrolled.undo(enrolled.whole())

    enrolled.go_to(MONDAY, "10:31")

    assert pick(enrolled.whole(), "held", "clock_from") == (False, at(MONDAY, "10:31"))
    assert pick(enrolled["3"].events("block.released"), "trades") == [trades[:3], trades[3:]]


@pytest.mark.rule("ALC-10")
def test_a_capture_block_moves_whole_and_can_be_given_up(enrolled):
    giving = enrolled.open("3-111", 11)
    enrolled.link("give_up", giving, ANA_AT_8)
    enrolled.automated(4)
    enrolled.automated(6)
    enrolled.go_to(MONDAY, "10:31")
    (back,) = enrolled.undo(enrolled.whole())
    with refused("ALC-10"):
        enrolled.allocate(back, (giving, 4))

    enrolled.allocate(back, (giving, 10))
    enrolled.act("8", "give-ups", enrolled["8"].rows("give-ups/")[0], "approve")

    assert (enrolled.positions(ANA_AT_8), enrolled.positions(ANA)) == ([(FUTURE, 10)], [])


@pytest.fixture
def given_up(enrolled):
    """A block of 4 and 6, confirmed by broker 8. It is 10:40."""
    enrolled.link("give_up", ANA, ANA_AT_8)
    enrolled.members = [enrolled.automated(4), enrolled.automated(6)]
    enrolled.go_to(MONDAY, "10:40")
    enrolled.act("8", "give-ups", enrolled["8"].rows("give-ups/")[0], "approve")
    return enrolled


@pytest.mark.rule("ALC-11")
def test_cancelling_a_member_makes_a_new_block_in_the_original_account(given_up, supervisor):
    request = given_up.house.post(
        "trade-corrections/",
        kind="breach",
        trades=[given_up.members[0]["trade"]],
        reason="Manipulation",
    )
    supervisor("second").post(f"trade-corrections/{request['id']}/approve/")

    assert given_up.blocks() == [0, 6]
    assert pick(given_up.whole(), "account", "clock_from") == (ANA, at(MONDAY, "10:40"))
    assert pick(given_up["8"].rows("give-ups/"), "quantity", "status") == [
        (10, "cancelled"),
        (6, "pending"),
    ]


@pytest.mark.rule("ALC-12")
def test_the_house_dissolves_a_block_into_its_trades(given_up):
    given_up.house.post(
        f"blocks/{given_up.blocks('id')[0]}/dissolve/", reason="Asked by the broker"
    )

    assert pick(given_up["3"].rows("allocations/"), "account", "quantity", "clock_from") == [
        (ANA, size, at(MONDAY, "10:40")) for size in (4, 6)
    ]
    assert pick(given_up["8"].rows("give-ups/"), "status") == ["cancelled", "pending", "pending"]
