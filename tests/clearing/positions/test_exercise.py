"""Exercise on request and at expiry."""

import pytest

from clearing.derivatives.domain.draw import Offer, draw
from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, ANA_AT_8, ANA_AT_72, BRUNO, CALL, CARLA, FUTURE, NIGHT
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY


def assignments(desk):
    return sorted(pick(desk.house.rows("assignments/"), "account", "quantity", "covered"))


@pytest.fixture
def held(desk):
    """On Tuesday Ana holds 1,000 calls that Bruno wrote."""
    desk.write(BRUNO, 1000, holder=ANA)
    desk.go_to(TUESDAY, "11:00")
    return desk


@pytest.mark.rule("POS-13", "MKT-46")
@pytest.mark.long
def test_an_exercise_trades_the_underlying_at_the_strike(held):
    held.deposit(BRUNO, 400)

    exercise = held.exercise(ANA, 400)

    assert exercise["settlement_date"] == THURSDAY
    assert pick(held["3"].rows("trades/", venue="exercise"), "instrument", "price", "quantity") == [
        ("WEGEC100E", "10.00", 400)
    ]
    assert held.positions(ANA) == [(CALL, 600), ("WEGE3", 400)]
    held.go_to(THURSDAY, "16:00")
    assert (held.holdings(ANA), held.cash(BRUNO, "exercise")) == (
        [("WEGE3", "2101-6", 400)],
        [(THURSDAY, "4000.00")],
    )


@pytest.mark.rule("POS-12", "POS-17")
def test_only_the_opening_position_is_exercised_and_the_days_trades_open_new_ones(held):
    held.write(CARLA, 500, holder=ANA)
    held.write(CARLA, 1000, holder=BRUNO)
    with refused("POS-12", "1000 are left"):
        held.exercise(ANA, 1100)

    held.exercise(ANA, 1000)

    assert assignments(held) == [(BRUNO, 1000, False)]
    assert [held.position(each)["quantity"] for each in (ANA, BRUNO, CARLA)] == [500, 1000, -1500]
    with refused("POS-12", "0 are left"):
        held.exercise(ANA, 100)


@pytest.mark.rule("MKT-41", "MKT-50")
def test_a_european_option_is_exercised_only_on_its_expiry_date(desk):
    desk.add_option("WEGEO100", right="put", expiry=WEDNESDAY)
    desk.write(BRUNO, 100, holder=ANA, symbol="WEGEO100")
    desk.go_to(TUESDAY, "11:00")
    with refused("MKT-41", "European"):
        desk.exercise(ANA, 100, "WEGEO100")
    desk.go_to(WEDNESDAY, "09:59:59")
    with refused("MKT-41", "opens"):
        desk.exercise(ANA, 100, "WEGEO100")
    desk.go_to(WEDNESDAY, "17:00")

    desk.exercise(ANA, 100, "WEGEO100")

    assert (desk.positions(ANA), desk.cash(ANA, "exercise")) == (
        [("WEGE3", -100)],
        [(FRIDAY, "1000.00")],
    )


@pytest.mark.rule("TRD-48", "MKT-43")
@pytest.mark.parametrize(
    ("symbol", "right", "inside", "outside"),
    [("WEGEC110", "call", "11.00", "11.01"), ("WEGEO090", "put", "9.00", "8.99")],
)
def test_r3_holds_the_strike_within_a_tenth_of_the_last_trade(desk, symbol, right, inside, outside):
    for name, strike in ((symbol, inside), (f"{symbol}1", outside)):
        desk.add_option(name, right=right, strike=strike, expiry=TUESDAY)
        desk.write(BRUNO, 100, holder=ANA, symbol=name)
    desk.go_to(TUESDAY, "11:00")

    desk.exercise(ANA, 100, symbol)
    with refused("TRD-48", "at 10.00"):
        desk.exercise(ANA, 100, f"{symbol}1")
    desk.trade(CARLA, BRUNO, 100, outside)

    assert desk.exercise(ANA, 100, f"{symbol}1")["reference_price"] == outside


@pytest.mark.rule("POS-19", "POS-20", "POS-21")
@pytest.mark.long
def test_a_block_counts_from_the_next_business_day(desk):
    def block(quantity):
        desk["3"].post("exercise-blocks/", account=ANA, instrument=CALL, quantity=quantity)

    block(300)
    desk.write(BRUNO, 1000, holder=ANA)
    desk.go_to(TUESDAY, "11:00")
    desk.write(BRUNO, 500, holder=ANA)
    block(0)

    with refused("POS-21", "leaves 700"):
        desk.exercise(ANA, 800)
    desk.exercise(ANA, 700)
    desk.go_to(WEDNESDAY, "11:00")
    assert desk.exercise(ANA, 800)["quantity"] == 800


@pytest.mark.rule("MKT-42", "POS-18")
@pytest.mark.long
def test_covered_writers_are_assigned_first_and_deliver_from_their_cover(desk):
    desk.write("72-1001", 500, holder=ANA)
    desk.write(ANA_AT_72, 500, holder=ANA)
    desk.deposit(ANA_AT_8, 300, carteira="2701-4")
    desk.act(
        "8", "coverage-requests", desk.cover(ANA_AT_72, 300, deposit_account=ANA_AT_8), "approve"
    )
    desk.go_to(TUESDAY, "11:00")

    desk.exercise(ANA, 200)

    assert assignments(desk) == [(ANA_AT_72, 200, True)]
    (part,) = desk["72"].rows("allocations/", instrument="WEGEC100E")
    assert pick(part, "deposit_account", "carteira") == (ANA_AT_8, "2701-4")
    with refused("POS-18"):
        desk.allocate(part, (ANA_AT_72, 200, "2101-6"))
    assert (desk.covered(ANA_AT_72), desk.blocked(ANA_AT_8)) == (100, {"2701-4": (300, 300)})
    desk.go_to(THURSDAY, "16:00")
    assert (desk.blocked(ANA_AT_8), desk.holdings(ANA)) == (
        {"2701-4": (100, 100)},
        [("WEGE3", "2101-6", 200)],
    )


@pytest.mark.rule("MKT-42")
def test_the_draw_is_by_lot_and_repeats_with_its_seed():
    offers = [Offer(1, 100), Offer(2, 100), Offer(3, 100, deposit_account=9), Offer(4, 100)]

    draws = [draw(offers, [150], seed)[0] for seed in range(60)]

    assert {first for first, _second in draws} == {offers[2]}
    assert {second.position for _first, second in draws} == {1, 2, 4}
    assert draws == [draw(offers[::-1], [150], seed)[0] for seed in range(60)]


def link_exercise(desk, holding, executing):
    desk.link("give_up", executing, holding)
    return desk.link("option_exercise", holding, executing)


@pytest.mark.rule("POS-14", "POS-16", "ACC-26")
def test_at_a_pl_a_linked_pnp_exercises_and_the_trade_is_given_up_for_good(desk):
    desk.add_broker("40", roles=["PL", "MC", "AC"], accounts=())
    account = desk.open("40-11", 11)
    desk.act(None, "links", link_exercise(desk, account, ANA_AT_8), "deactivate")
    with refused("POS-14"):
        desk.house.post("exercises/", account=account, instrument=CALL, quantity=100)
    link_exercise(desk, account, ANA)
    desk.write(BRUNO, 100, holder=ANA)
    desk.go_to(TUESDAY, "11:00")
    with refused("POS-14"):
        desk.exercise(account, 100)
    with problem(400, "account"):
        desk.exercise(account, 100, by="8")

    desk.exercise(account, 100, by="3")

    assert pick(desk["40"].rows("trades/", venue="exercise"), "buyer") == ["3"]
    give_up = desk["40"].rows("give-ups/")[-1]
    assert pick(give_up, "origin", "destination") == ("3", "40")
    assert (give_up["status"], desk.positions(account)) == ("confirmed", [("WEGE3", 100)])
    with refused("ALC-68"):
        desk.act("40", "give-ups", give_up, "reject")


@pytest.mark.rule("POS-15", "ACC-31")
def test_automatic_exercise_and_writers_go_by_the_principal_link(desk):
    link_exercise(desk, ANA, ANA_AT_8)
    link_exercise(desk, ANA, ANA_AT_72)
    link_exercise(desk, BRUNO, desk.open("3-12", 12))
    desk.add_option("WEGEC090", strike="9.00", expiry=MONDAY)
    desk.write(BRUNO, 100, holder=ANA, symbol="WEGEC090")
    desk.price("WEGE3", MONDAY, "10.00")

    desk.go_to(MONDAY, NIGHT)

    assert pick(desk.house.rows("trades/", venue="exercise"), "buyer", "seller") == [("8", "3")]
    assert (desk.positions(ANA), desk.positions(BRUNO)) == ([("WEGE3", 100)], [("WEGE3", -100)])


@pytest.mark.rule("MKT-44", "MKT-41", "POS-12")
def test_at_expiry_what_is_in_the_money_is_exercised_and_the_rest_lapses(desk):
    series = {
        "WEGEC099": ("call", "10.19"),
        "WEGEC102": ("call", "10.20"),
        "WEGEO102": ("put", "10.20"),
        "WEGEO103": ("put", "10.21"),
    }
    for symbol, (right, strike) in series.items():
        desk.add_option(symbol, right=right, strike=strike, expiry=MONDAY)
        desk.write(BRUNO, 100, holder=ANA, symbol=symbol)
    desk.write_covered(CARLA, 100, symbol="WEGEC102")
    desk.match("10.20")
    desk.go_to(MONDAY, "17:40")
    desk.match("10.30")

    desk.go_to(MONDAY, NIGHT)

    assert pick(desk.house.rows("exercises/"), "instrument", "reference_price") == [
        ("WEGEC099", "10.20"),
        ("WEGEO103", "10.20"),
    ]
    assert (desk.house.rows("positions/", kind="option"), desk.blocked(CARLA)) == (
        [],
        {"2701-4": (100, 0)},
    )
    assert desk.balances(WEDNESDAY, "investor")[ANA] == "2.00"


@pytest.mark.rule("MKT-45", "POS-22", "MKT-43")
@pytest.mark.long
def test_instructions_on_the_expiry_date(desk):
    def instruct(symbol, action, quantity):
        return desk["3"].post(
            "expiry-instructions/", account=ANA, instrument=symbol, action=action, quantity=quantity
        )

    for symbol, strike in (
        ("WEGEC090", "9"),
        ("WEGEC091", "9"),
        ("WEGEC092", "9"),
        ("WEGEC105", "10.50"),
        ("WEGEC120", "12"),
    ):
        desk.add_option(symbol, strike=strike, expiry=TUESDAY)
        desk.write(BRUNO, 500, holder=ANA, symbol=symbol)
    desk["3"].post("exercise-blocks/", account=ANA, instrument="WEGEC092", quantity=100)
    desk.price("WEGE3", MONDAY, "10.00")
    with refused("MKT-45"):
        instruct("WEGEC090", "abstain", 200)
    desk.go_to(TUESDAY, "11:00")
    with refused("POS-22"):
        desk["3"].post("exercise-blocks/", account=ANA, instrument="WEGEC090", quantity=100)
    with refused("TRD-48"):
        instruct("WEGEC120", "exercise", 100)
    instruct("WEGEC090", "abstain", 200)
    instruct("WEGEC105", "exercise", 100)
    overtaken = instruct("WEGEC091", "abstain", 500)
    desk.exercise(ANA, 500, "WEGEC091")

    desk.go_to(TUESDAY, NIGHT)

    assert desk.reread("expiry-instructions", overtaken) == "expired"
    assert dict(
        pick(desk.house.rows("exercises/", automatic="true"), "instrument", "quantity")
    ) == {"WEGEC090": 300, "WEGEC092": 400, "WEGEC105": 100}


@pytest.fixture
def on_index(desk):
    for symbol, right, strike in (("IBOVC100", "call", "100000"), ("IBOVO102", "put", "102000")):
        desk.add_option(
            symbol,
            underlying="IBOV",
            right=right,
            strike=strike,
            expiry=MONDAY,
            round_lot=1,
            multiplier="1",
        )
        desk.write(BRUNO, 10, holder=ANA, symbol=symbol)
    return desk


@pytest.mark.rule("MKT-46", "MKT-47", "POS-13")
def test_an_index_option_pays_the_gap_to_the_mean_of_the_last_three_hours(on_index):
    on_index.price("IBOV", "2026-02-27", "100000")
    # 120 prints are at 100,000 and 240 at 101,000. The closing call is left out.
    for time, value in (("12:00", 100_000), ("14:55:01", 101_000), ("16:55:01", 150_000)):
        on_index.go_to(MONDAY, time)
        on_index.house.post("index-values/", instrument="IBOV", value=value)
    with refused("MKT-44"):
        on_index.exercise(ANA, 10, "IBOVC100")

    on_index.go_to(TUESDAY, "16:00")

    assert on_index.cash(ANA, "exercise") == [(TUESDAY, "6666.70"), (TUESDAY, "13333.30")]
    assert pick(on_index.house.rows("trades/", instrument="IBOV"), "price", "seller") == [
        ("100666.67", "3"),
        ("100666.67", "72"),
    ]
    assert on_index.house.rows("positions/") == []


def feed_and_halt(desk, script):
    """At each time, an index value or an intervention's terms."""
    desk.price("IBOV", "2026-02-27", "100000")
    for time, step in {"12:00": 100_000, **script}.items():
        desk.go_to(MONDAY, time)
        if isinstance(step, dict):
            desk.house.post("interventions/", reason="A reason", **step)
        else:
            desk.house.post("index-values/", instrument="IBOV", value=step)
    desk.go_to(MONDAY, NIGHT)


SUSPEND, RESUME = {"kind": "suspend"}, {"kind": "resume"}
HALF_AN_HOUR = {**SUSPEND, "minutes": 30}


@pytest.mark.rule("MKT-48")
@pytest.mark.parametrize(
    ("script", "index"),
    [
        # 120 prints at 100,000, and 180 at 101,000 that weigh 240/180.
        ({"14:55": HALF_AN_HOUR, "15:25:01": 101_000}, "100666.67"),
        ({"14:55": SUSPEND, "15:25": RESUME, "15:25:01": 101_000}, "100666.67"),
        # 120 at 100,000; 60 at 101,000 that weigh 240/180; and 60 at 103,000 that weigh 160/60.
        (
            {
                "14:55": HALF_AN_HOUR,
                "15:25:01": 101_000,
                "15:55": HALF_AN_HOUR,
                "16:25:01": 103_000,
            },
            "101555.56",
        ),
        # The window opens in a halt, so all the weight falls on what follows.
        ({"13:40": HALF_AN_HOUR, "14:10:01": 101_000}, "101000.00"),
        # 299 at 100,000. The breaker halts until 16:54:50 and puts the call off to 17:25, which
        # leaves 61 prints: one at 90,000 and 60 at 96,100.
        ({"16:24:50": 90_000, "16:55:01": 96_100}, "99322.22"),
    ],
)
def test_a_halt_gives_its_weight_to_the_later_prints(on_index, script, index):
    feed_and_halt(on_index, script)

    assert set(pick(on_index.house.rows("trades/", instrument="IBOV"), "price")) == {index}


@pytest.mark.rule("MKT-48")
def test_a_halt_that_outlasts_the_window_leaves_the_index_to_a_supervisor(on_index):
    feed_and_halt(on_index, {"16:00": SUSPEND})

    step = on_index.step(MONDAY, "option_expiry")
    assert (step["status"], "IBOVC100" in step["detail"]) == ("failed", True)


def test_an_expiry_with_no_price_fails_in_sight_and_runs_again(on_index, sign_in):
    on_index.go_to(TUESDAY, "15:00")
    step = on_index.step(MONDAY, "option_expiry")
    assert (step["status"], "IBOVC100" in step["detail"]) == ("failed", True)
    assert on_index.step(MONDAY, "position_file")["status"] == "done"
    assert b"Failed day-end steps" in sign_in("chief").get("/").content

    on_index.price("IBOV", MONDAY, "103000", settlement="103000")
    on_index.act(None, "day-end-steps", step, "run-again")

    assert on_index.house.get(f"day-ends/{MONDAY}/")["status"] == "done"
    assert on_index.cash(ANA, "exercise") == [(WEDNESDAY, "30000.00")]


@pytest.mark.rule("POS-13")
def test_an_option_on_a_future_opens_that_future_at_the_strike(desk):
    desk.add_option(
        "WINH26C100000",
        underlying=FUTURE,
        strike="100000",
        expiry=MONDAY,
        multiplier="0.2",
        round_lot=1,
    )
    desk.write(BRUNO, 3, holder=ANA, symbol="WINH26C100000")
    desk.price(FUTURE, MONDAY, "101000", settlement="101000")

    desk.go_to(MONDAY, NIGHT)

    assert (desk.positions(ANA), desk.cash(ANA, "daily_settlement")) == (
        [(FUTURE, 3)],
        [(TUESDAY, "600.00")],
    )
