"""Strategies whose orders meet each other. Implied orders have a file of their own."""

from decimal import Decimal

import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY
from tests.support.strategies import (
    FAR,
    NEAR,
    ROLL,
    add_future,
    add_strategy,
    booked,
    legs_of,
    list_at,
    positions,
    with_a_roll,
)

OF_ROLL = {"instrument": ROLL}
DV01 = "DIIF27F28"


@pytest.fixture
def roll(market):
    return with_a_roll(market)


@pytest.fixture
@cached_setup
def options(market):
    """Calls and puts at 10 and 11. Each one's tunnels reach 20% either way, R1 aside."""
    prices = {"WEGEC100": "1.20", "WEGEC110": "0.50", "WEGEO100": "0.30", "WEGEO110": "0.60"}
    for symbol, price in prices.items():
        right = "call" if symbol[4] == "C" else "put"
        market.add_option(symbol, right=right, strike=symbol[5:7])
        list_at(market, symbol, price, tunnels_enabled=True)
    return market


@pytest.fixture
@cached_setup
def rates(market):
    for symbol, rate in (("DI1F27", "14"), ("DI1F28", "13")):
        market.house.post("instruments/", symbol=symbol, kind="future", contract="DI1", round_lot=5)
        list_at(market, symbol, rate)
    add_strategy(market, DV01, DI1F27="-1.85", DI1F28=1)
    list_at(market, DV01, "-1", implied=True)
    return market


def trade_the_roll(market, price, quantity=10, buyer="3-1001"):
    market.sell("72-1001", quantity, price, **OF_ROLL)
    return market.buy(buyer, quantity, price, **OF_ROLL)


@pytest.mark.rule("MKT-32")
def test_a_roll_is_far_minus_near_and_named_after_its_maturities(roll):
    made = roll["3"].get(f"instruments/{ROLL}/")
    assert pick(made, "strategy_type", "tick", "round_lot") == ("roll", "0.50", 1)
    assert pick(made["legs"], "instrument", "side") == [(NEAR, "sell"), (FAR, "buy")]

    with refused("MKT-32", f"sells {NEAR} and buys {FAR}"):
        add_strategy(roll, "WD2J26K26", **{NEAR: 1, FAR: -1})
    assert not add_strategy(roll, "WD2J26K26", **{FAR: 1, NEAR: -1}).get("warnings")
    (warning,) = add_strategy(roll, "WD1K26J26", **{NEAR: -1, FAR: 1})["warnings"]
    assert (warning["rule"], "J26K26" in warning["detail"]) == ("MKT-32", True)


def test_legs_that_make_no_strategy_are_refused_with_the_cause(roll):
    roll.house.post("instruments/", symbol="DOLK26", kind="future", contract="DOL")
    roll.house.post("instruments/", symbol="WDOM26", kind="future", contract="WDO")
    for words, terms in (
        ("needs it", {}),
        ("two legs or more", {"legs": legs_of(**{NEAR: 1})}),
        ("its own instrument", {"legs": legs_of(**{NEAR: 1}) * 2}),
        ("not of one product", {"legs": legs_of(**{NEAR: -1, "DOLK26": 1})}),
        ("all futures, or all options", {"legs": legs_of(**{NEAR: -1, "WEGE3": 1})}),
        ("cannot be a leg", {"legs": legs_of(**{NEAR: -1, ROLL: 1})}),
        ("whole number", {"legs": legs_of(**{NEAR: "-1.5", FAR: 1})}),
        ("has none", {"legs": legs_of(**{NEAR: -1, FAR: 1}), "kind": "share"}),
    ):
        with problem(400, words):
            roll.house.post("instruments/", **{"symbol": "BAD", "kind": "strategy", **terms})
    add_strategy(roll, "WD1K26M26", **{FAR: -1, "WDOM26": 1})
    with problem(400, "List its leg WDOM26 first"):
        list_at(roll, "WD1K26M26", "30")
    with refused("ALC-1", "not cleared here"):
        roll.trade("3", "72", 1, "30", ROLL)


@pytest.mark.rule("MKT-57")
@pytest.mark.parametrize(
    ("price", "near", "far"),
    [
        ("30", "5000.00", "5030.00"),
        # A gap of 10: the near leg's share is 4.985, or 4.50 in whole ticks.
        ("40", "4995.50", "5035.50"),
        ("0", "5014.50", "5014.50"),
        ("-20.5", "5025.00", "5004.50"),
    ],
)
def test_legs_share_the_gap_to_the_fair_value_and_become_the_positions(roll, price, near, far):
    order = trade_the_roll(roll, price)

    assert (order["status"], Decimal(order["price"])) == ("filled", Decimal(price))
    assert booked(roll) == [(NEAR, "72", "3", near, 10), (FAR, "3", "72", far, 10)]
    assert positions(roll) == {
        **{("3-1001", NEAR): -10, ("3-1001", FAR): 10},
        **{("72-1001", NEAR): 10, ("72-1001", FAR): -10},
    }
    assert Decimal(roll.book(ROLL)["last_price"]) == Decimal(price)


@pytest.mark.rule("MKT-57")
def test_the_fair_value_follows_the_legs_last_prices_and_no_leg_goes_below_a_tick(roll):
    roll.match("5100", 1, instrument=FAR)
    trade_the_roll(roll, "100")
    trade_the_roll(roll, "20000")

    assert [price for *_who, price, _size in booked(roll)] == [
        *("5000.00", "5100.00", "0.50", "20000.50")
    ]


@pytest.mark.rule("MKT-58", "MKT-36")
def test_legs_are_flagged_and_move_no_stop_price_or_statistic(roll):
    roll.match("5030", 1, instrument=FAR)
    stop = roll.buy("3", 1, "5035", type="stop", stop_price="5031", instrument=FAR)
    roll.sell("72", 5, "5032", instrument=FAR)
    order = trade_the_roll(roll, "40")

    (whole,) = roll["3"].rows("strategy-trades/")
    legs = roll["3"].rows("trades/", strategy_trade=whole["id"])
    assert pick(whole, "instrument", "price", "quantity", "implied") == (ROLL, "40.00", 10, False)
    assert (legs[0]["sell_order"], legs[1]["buy_order"]) == (order["id"], order["id"])
    assert pick(roll["3"].events("strategy.legs_booked"), "trades") == [pick(legs, "id")]
    assert roll.order(stop, "place") == "stopped"
    assert roll.levels("asks", FAR) == [("5032.00", 5)]
    assert [roll.book(each)["last_price"] for each in (NEAR, FAR)] == [None, "5030.00"]
    assert pick(roll.house.rows("statistics/"), "instrument", "high", "quantity") == [
        (FAR, "5030.00", 1)
    ]
    assert pick(roll.house.rows(f"books/{FAR}/tape/"), "price") == ["5030.00"]
    assert pick(roll.house.get("bulletin/")["regular"], "instrument", "quantity") == [(FAR, 1)]

    roll.house.post("prices/", instrument=NEAR, date=MONDAY, close="5000", average="5000")
    roll.go_to(TUESDAY, "09:00")

    # At R$ 100 a point for ten: 4,995.50 - 5,000 on the near leg, 5,030 - 5,035.50 on the far.
    settled = roll.house.rows("daily-settlements/", account="3-1001")
    assert sorted(pick(settled, "instrument", "amount")) == [(NEAR, "-450.00"), (FAR, "-550.00")]


@pytest.mark.rule("MKT-36")
def test_a_future_with_no_contract_that_traded_only_as_a_leg_settles_at_its_reference(market):
    for symbol, expiry in (("GAMJ26", "2026-04-15"), ("GAMK26", "2026-05-15")):
        terms = {"symbol": symbol, "kind": "future", "expiry": expiry, "multiplier": "10"}
        market.house.post("instruments/", **terms)
        list_at(market, symbol, "10.00")
    add_strategy(market, "GA1J26K26", GAMJ26=-1, GAMK26=1)
    list_at(market, "GA1J26K26", "0")
    market.sell("72-1001", 5, "0.20", instrument="GA1J26K26")
    market.buy("3-1001", 5, "0.20", instrument="GA1J26K26")

    market.go_to(TUESDAY, "09:00")

    # Sold at 9.90 and bought at 10.10, both settled at 10.00.
    assert (
        pick(market.house.rows("daily-settlements/", account="3-1001"), "amount") == ["-5.00"] * 2
    )


@pytest.mark.rule("MKT-58")
def test_a_halted_leg_blocks_the_strategy_and_puts_off_its_auction(roll):
    roll.supervise("auction", ROLL)
    trade_the_roll(roll, "30")
    roll.supervise("halt", NEAR, minutes=10)

    with refused("MKT-58", "legs is halted"):
        roll.buy("3", 1, "30", **OF_ROLL)
    roll.supervise("resume", ROLL)
    assert roll.states("10:39", "10:40", symbol=ROLL) == ["forbidden", "auction"]
    assert booked(roll) == []
    assert roll.states("10:45", symbol=ROLL) == ["open"]
    assert len(booked(roll)) == 2


@pytest.mark.rule("MKT-58")
def test_a_leg_is_cancelled_only_with_the_others_and_is_never_corrected(roll, supervisor):
    trade_the_roll(roll, "30")
    leg = {"trades": [roll.house.rows("trades/")[0]["id"]], "reason": "A typo"}
    with refused("MKT-58", "as a whole"):
        roll["3"].post("trade-corrections/", kind="correct", price="5001", **leg)
    with refused("MKT-58", "as a whole"):
        roll.house.post("trade-corrections/", kind="breach", **leg)

    asked = roll["3"].post("trade-corrections/", kind="cancel", **leg)
    for party in (roll.house, roll["72"], supervisor("second")):
        party.post(f"trade-corrections/{asked['id']}/approve/")

    assert pick(asked["warnings"], "rule") == ["MKT-58"]
    assert positions(roll) == {}
    assert roll.house.rows("strategy-trades/")[0]["cancelled_at"]
    assert roll.house.rows(f"books/{ROLL}/tape/") == []


@pytest.mark.rule("ALC-26")
def test_a_leg_joins_no_average_price_block(roll):
    trade_the_roll(roll, "30", buyer=roll.open("3-2002", kind="admincon"))
    (part,) = roll["3"].rows("allocations/", instrument=FAR)

    with refused("ALC-28", "leg of a strategy"):
        roll["3"].post("blocks/", allocations=[part["id"]])


def test_an_account_that_cannot_take_one_leg_gets_neither(roll):
    roll["3"].patch("accounts/3-1001/", barred_assets=[FAR])

    trade_the_roll(roll, "30")

    assert pick(roll["3"].rows("allocations/"), "account") == ["3-error", "3-error"]
    assert pick(roll["72"].rows("allocations/"), "account") == ["72-1001", "72-1001"]
    assert pick(roll["3"].events("capture.diverted"), "instrument", "side") == [(ROLL, "buy")]


def test_a_clients_value_limit_counts_the_legs_and_not_the_difference(roll):
    roll["3"].post("client-limits/", account="3-1001", order_value="100000")

    assert roll.buy("3-1001", 1, "-5", **OF_ROLL)["status"] == "open"
    with refused("TRD-79", "100600"):
        roll.buy("3-1001", 2, "0", **OF_ROLL)


@pytest.mark.rule("MKT-60")
def test_entry_closes_half_an_hour_before_the_session_ends(roll):
    roll.go_to(MONDAY, "16:30")
    order = roll.buy("3", 10, "30", **OF_ROLL)
    roll.go_to(MONDAY, "16:30:01")

    for attempt in (
        lambda: roll.sell("72", 10, "30", **OF_ROLL),
        lambda: roll.cross("31", 1, **OF_ROLL),
        lambda: roll.amend(order, price="31"),
        lambda: roll.amend(order, quantity=11),
    ):
        with refused("MKT-60", "30 minutes"):
            attempt()
    assert roll.amend(order, quantity=5)["open_quantity"] == 5
    assert roll.cancel(order)["status"] == "cancelled"
    roll.go_to(MONDAY, "17:35")
    assert (roll.state(ROLL), roll.state(NEAR)) == ("closed", "open")


@pytest.mark.rule("MKT-60")
def test_an_expiring_series_is_a_leg_through_the_business_day_before(market):
    for symbol in ("WEGEC100", "WEGEC110"):
        market.add_option(symbol, strike=symbol[5:7], expiry=TUESDAY)
        list_at(market, symbol, "1.00")
    add_strategy(market, "TRAVA", WEGEC100=1, WEGEC110=-1)
    list_at(market, "TRAVA", "0")
    order = market.buy("3", 100, "0", time_in_force="gtc", instrument="TRAVA")

    market.go_to(TUESDAY, "10:30")

    assert market.order(order, "status") == "expired"
    with refused("MKT-60", MONDAY):
        market.buy("3", 100, "0", instrument="TRAVA")
    with refused("MKT-60", MONDAY):
        add_strategy(market, "OUTRA", WEGEC100=1, WEGEC110=-1)
    assert market.buy("3", 100, "1.00", instrument="WEGEC100")["status"] == "open"


@pytest.mark.rule("MKT-34")
def test_a_neutral_spread_trades_the_near_leg_in_its_ratio_to_the_nearest_lot(rates):
    rates.match("-1", 10, instrument=DV01)  # 18.5 contracts are 3.7 lots
    rates.match("-1", 20, instrument=DV01)  # 37 are 7.4

    assert booked(rates) == [
        *[("DI1F27", "72", "3", "14.00", 20), ("DI1F28", "3", "72", "13.00", 10)],
        *[("DI1F27", "72", "3", "14.00", 35), ("DI1F28", "3", "72", "13.00", 20)],
    ]
    with problem(400, "no such rate"):
        rates.buy("3", 5, "5000", instrument=DV01)
    with refused("MKT-34", "far minus near"):
        add_strategy(rates, "DIXF27F28", DI1F27=2, DI1F28=-1)
    with refused("MKT-34", "far leg has the ratio 1"):
        add_strategy(rates, "DIXF27F28", DI1F27=-3, DI1F28=2)


@pytest.mark.rule("MKT-34")
def test_a_reset_ratio_cancels_the_resting_orders_and_governs_the_next_trade(rates):
    resting = rates.buy("3", 10, "-1.1", instrument=DV01)

    rates.house.post(f"listings/{DV01}/reset-ratio/", ratio="3")
    rates.match("-1", 10, instrument=DV01)

    assert rates.order(resting, "status", "rule") == ("cancelled", "MKT-34")
    assert [size for *_rest, size in booked(rates)] == [30, 10]
    with refused("MKT-34", "Only a DV01-neutral"):
        rates.house.post("listings/DI1F27/reset-ratio/")


@pytest.mark.rule("MKT-34")
def test_a_ratio_that_is_left_out_is_the_neutral_one(rates):
    assert add_strategy(rates, "DIFF27F28", DI1F27=-1, DI1F28=1)["strategy_type"] == "pu_neutral"
    list_at(rates, "DIFF27F28", "-1")
    days = [each["days"] for each in rates.house.get("curve/")["maturities"]]

    def unit_prices(shift=0):
        return [
            1e5 / (1 + rate + shift) ** (n / 252)
            for rate, n in zip((0.14, 0.13), days, strict=True)
        ]

    falls = [a - b for a, b in zip(unit_prices(-5e-5), unit_prices(5e-5), strict=True)]
    for symbol, (near, far) in ((DV01, falls), ("DIFF27F28", unit_prices())):
        rates.house.post(f"listings/{symbol}/reset-ratio/")
        ratio = rates.house.get(f"instruments/{symbol}/")["legs"][0]["ratio"]
        assert float(ratio) == pytest.approx(far / near, abs=1e-4)


@pytest.mark.rule("MKT-36")
def test_a_rolls_legs_count_towards_market_protection_and_a_neutral_spreads_do_not(rates, connect):
    add_future(rates, NEAR, "5000")
    add_future(rates, FAR, "5030")
    add_strategy(rates, ROLL, **{NEAR: -1, FAR: 1})
    list_at(rates, ROLL, "30")
    system = connect()
    for leg, strategy, price in ((NEAR, ROLL, "30"), ("DI1F27", DV01, "-1")):
        terms = {"connection": system.id, "instrument": leg, "interval_ms": 1000, "fills": 1}
        rates["3"].post("market-protections/", **terms)
        rates.sell("72", 10, price, instrument=strategy)
        system.order("buy", 10, price, instrument=strategy)

    assert len(booked(rates)) == 4
    assert pick(rates["3"].rows("market-protections/"), "tripped_by") == ["fills", None]


@pytest.mark.rule("TRD-59")
def test_a_strategys_tunnels_add_up_from_its_legs(options):
    add_strategy(options, "TRAVA", WEGEC100=1, WEGEC110=-1)
    add_strategy(options, "RAZAO", WEGEC100=1, WEGEC110=-2)
    for symbol in ("TRAVA", "RAZAO"):
        list_at(options, symbol, "0.50", tunnels_enabled=True)

    def r2(symbol):
        return pick(options.book(symbol)["tunnels"]["r2"], "low", "high")

    assert (r2("WEGEC100"), r2("WEGEC110")) == (("0.96", "1.44"), ("0.40", "0.60"))
    # (0.97 - 0.59) - 0.01 and (1.43 - 0.41) + 0.01; then with the sold leg twice.
    assert (r2("TRAVA"), r2("RAZAO")) == (("0.37", "1.03"), ("-0.22", "0.62"))
    with refused("TRD-45", "below 1.03"):
        options.buy("3", 100, "1.03", instrument="TRAVA")

    options.match("1.24", instrument="WEGEC100")  # its R2 becomes 0.99 to 1.49
    assert r2("TRAVA") == ("0.40", "1.08")
    options.match("0.74", instrument="TRAVA")
    assert len(booked(options)) == 2
    options.match("0.90", instrument="TRAVA")
    assert options.ends_at("TRAVA") == "10:35:00"


@pytest.mark.rule("MKT-59")
def test_an_option_spread_without_a_tunnel_trades_by_auction(options):
    made = add_strategy(options, "TRAVA", WEGEC100=1, WEGEC110=-1)
    list_at(options, "TRAVA", "0.70")
    assert pick(made, "strategy_type", "round_lot") == ("option_spread", 100)

    options.match("0.70", 300, instrument="TRAVA")
    assert options.auction("causes", symbol="TRAVA") == ["strategy"]
    with refused("MKT-59", "market-on-auction"):
        options.buy("3", 100, type="market", time_in_force="moa", instrument="TRAVA")
    with refused("TRD-1", "lots of 100"):
        options.buy("3", 50, "0.70", instrument="TRAVA")
    assert options.buy("3", 100, "0.60", instrument="TRAVA")["status"] == "open"

    assert options.states("10:34:59", "10:35", symbol="TRAVA") == ["auction", "open"]
    assert booked(options) == [
        ("WEGEC100", "3", "72", "1.20", 300),
        ("WEGEC110", "72", "3", "0.50", 300),
    ]
    options.sell("72", 100, "0.60", instrument="TRAVA")
    assert options.state("TRAVA") == "auction"


@pytest.mark.rule("MKT-59", "MKT-57")
def test_a_boxs_auction_is_joined_for_at_least_the_smallest_lot_shown(options):
    made = add_strategy(options, "BOX", WEGEC100=1, WEGEC110=-1, WEGEO100=-1, WEGEO110=1)
    list_at(options, "BOX", "1.00")
    options.sell("72", 500, "0.87", instrument="BOX")
    options.buy("3", 300, "0.87", instrument="BOX")

    with refused("MKT-59", "smallest lot shown, 300"):
        options.buy("3", 200, "0.87", instrument="BOX")
    assert options.buy("3", 300, "0.80", instrument="BOX")["status"] == "open"
    options.go_to(MONDAY, "10:35")

    # The fair value is 1.00. Of the 13 cents, the smaller legs' shares are 2.5, 1.5 and 3.
    assert made["strategy_type"] == "box"
    assert [price for *_who, price, _size in booked(options)] == ["1.13", "0.52", "0.31", "0.57"]
    assert options.balances(TUESDAY, "participant") == {"3": "-261.00", "72": "261.00"}


@pytest.mark.rule("MKT-57")
def test_a_strategy_that_only_buys_costs_at_least_a_tick_for_each_leg(options):
    add_strategy(options, "STRADDLE", WEGEC100=1, WEGEO100=1)
    list_at(options, "STRADDLE", "1.50")

    with refused("MKT-57", "from 0.02"):
        options.sell("72", 100, "0.01", instrument="STRADDLE")
    options.match("0.02", instrument="STRADDLE")
    options.go_to(MONDAY, "10:35")

    assert [price for *_who, price, _size in booked(options)] == ["0.01", "0.01"]


def test_the_staff_form_and_the_admin_create_a_strategy(roll, sign_in):
    browser = sign_in("staff")
    legs = {"legs.0.instrument": NEAR, "legs.0.side": "sell", "legs.0.ratio": "1"}
    legs |= {"legs.1.instrument": FAR, "legs.1.side": "buy", "legs.1.ratio": "1"}

    for root, address in (
        ("WD2", "/instruments/new/"),
        ("WD3", "/admin/registry/instrument/do/create/"),
    ):
        symbol = f"{root}J26K26"
        browser.post(address, {"symbol": symbol, "kind": "strategy", **legs}, follow=True)

        assert pick(roll.house.get(f"instruments/{symbol}/")["legs"], "instrument") == [NEAR, FAR]
        assert NEAR in browser.get(f"/instruments/{symbol}/").text
    browser.post("/instruments/new/", {"symbol": "ITUB4", "kind": "share", "legs.0.ratio": "1"})
    assert roll.house.get("instruments/ITUB4/")["legs"] == []


def test_a_delisted_underlying_empties_the_strategies_on_its_options(options):
    add_strategy(options, "TRAVA", WEGEC100=1, WEGEC110=-1)
    list_at(options, "TRAVA", "0.70")
    order = options.buy("3", 100, "0.60", time_in_force="gtc", instrument="TRAVA")

    options.house.post("instruments/WEGE3/delist/", reason="Taken private")
    options.go_to(MONDAY, "10:31")

    assert (options.order(order, "status"), options.state("TRAVA")) == ("cancelled", "forbidden")
    with refused("MKT-58", "WEGE3"):
        options.buy("3", 100, "0.60", instrument="TRAVA")


def test_a_dividend_cancels_the_orders_in_strategies_on_the_shares_options(options, supervisor):
    add_strategy(options, "TRAVA", WEGEC100=1, WEGEC110=-1)
    list_at(options, "TRAVA", "0.70")
    options.match("10.00")
    order = options.buy("3", 100, "0.60", time_in_force="gtc", instrument="TRAVA")
    terms = {"asset": "WEGE3", "kind": "dividend", "last_cum_date": MONDAY, "amount": "0.50"}
    event = options.house.post("corporate-actions/", **terms, payment_date="2026-03-10")
    supervisor("second").post(f"corporate-actions/{event['id']}/approve/")

    options.go_to(TUESDAY, "10:30")

    assert (options.order(order, "status"), options.state("TRAVA")) == ("cancelled", "open")
