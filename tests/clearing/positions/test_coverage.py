"""Cover by allocation and by request, and movements of assets."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, ANA_AT_8, BRUNO, CALL, CARLA, FORWARD, FUTURE
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at


def move(desk, account, quantity, carteira="2101-6", to_carteira="2101-6", **more):
    return desk[account].post(
        "movements/",
        account=account,
        asset="WEGE3",
        quantity=quantity,
        carteira=carteira,
        to_carteira=to_carteira,
        **more,
    )


def sale(desk, quantity, symbol="WEGE3", price="10.00"):
    return desk.parts(desk.trade(BRUNO, "3", quantity, price, symbol), "sell")[0]


def test_assets_move_between_carteiras_and_deposit_accounts(desk):
    desk.deposit(ANA, 300)
    move(desk, ANA, 100, to_carteira="2906-8")
    move(desk, ANA, 150, to_account=ANA_AT_8)
    with problem(400, "reason"):
        move(desk, ANA, 50, to_account=CARLA)
    with problem(409, "50 WEGE3 free"):
        move(desk, ANA, 51, to_account=ANA_AT_8)

    assert desk.blocked(ANA) == {"2101-6": (50, 0), "2906-8": (100, 0)}
    assert pick(desk["8"].events("holding.moved"), "to_account", "quantity") == [(ANA_AT_8, 150)]


@pytest.mark.rule("POS-49", "POS-50")
def test_a_cash_sale_is_covered_by_what_is_free_in_2409_and_then_stays(desk):
    desk.deposit(ANA, 300, carteira="2409-0")
    (covered,) = desk.allocate(sale(desk, 200), (ANA, 200, "2409-0"))
    second = sale(desk, 200)
    with refused("POS-49"):
        desk.allocate(second, (ANA, 200, "2409-0"))
    with refused("POS-49"):
        desk.allocate(second, (ANA, 100, "2409-0"), (ANA, 100, "2409-0"))
    with refused("POS-50"):
        desk.undo(covered)
    with refused("POS-50"):
        move(desk, ANA, 101, "2409-0")

    assert desk.positions(ANA, "quantity", "covered_quantity") == [(-200, 200)]
    desk.go_to(WEDNESDAY, "16:00")
    assert desk.blocked(ANA) == {"2409-0": (100, 0)}


def test_cancelling_a_covered_sale_frees_its_assets(desk, supervisor):
    desk.deposit(ANA, 100, carteira="2409-0")
    (part,) = desk.allocate(sale(desk, 100), (ANA, 100, "2409-0"))

    request = desk.house.post(
        "trade-corrections/", kind="breach", trades=[part["trade"]], reason="Manipulation"
    )
    supervisor("second").post(f"trade-corrections/{request['id']}/approve/")

    assert desk.blocked(ANA) == {"2409-0": (100, 0)}


@pytest.mark.rule("POS-48")
def test_only_written_calls_on_assets_are_covered(desk):
    desk.add_option("WEGEO100", right="put")
    desk.write(ANA, 100, symbol="WEGEO100")
    desk.write(BRUNO, 100, holder=ANA)
    desk.trade(BRUNO, ANA, 1, "100000", FUTURE)

    for symbol in ("WEGEO100", CALL, FUTURE):
        with refused("POS-48"):
            desk.cover(ANA, 1, symbol)
    with refused("POS-48"):
        desk.allocate(sale(desk, 100, "WEGEO100"), (ANA, 100, "2701-4"))


@pytest.mark.rule("POS-60", "POS-70")
@pytest.mark.parametrize("source", [None, "2101-6", "2390-6"])
def test_cover_locks_assets_from_the_named_carteira_and_a_surplus_stays_free(desk, source):
    desk.write(ANA, 500)
    desk.deposit(ANA, 100, carteira="2701-4")
    desk.deposit(ANA, 300, carteira=source or "2701-4")

    assert desk.cover(ANA, 300, carteira=source)["status"] == "effective"

    assert (desk.covered(ANA), desk.blocked(ANA)) == (300, {"2701-4": (400, 300)})
    with refused("POS-70"):
        move(desk, ANA, 101, "2701-4")
    with refused("POS-70"):
        desk["3"].post("withdrawals/", account=ANA, asset="WEGE3", quantity=101, carteira="2701-4")
    with refused("POS-60"):
        desk.cover(ANA, 100, carteira="2906-8")
    move(desk, ANA, 100, "2701-4")


@pytest.mark.rule("POS-59")
def test_one_request_has_one_kind_and_asset_and_no_more_than_is_uncovered(desk):
    desk.house.post("instruments/", symbol="VALE3", kind="share")
    desk.add_option("VALEC100", underlying="VALE3")
    for symbol in (CALL, "VALEC100"):
        desk.write(ANA, 100, symbol=symbol)
    desk.forward()

    for quantities in ({CALL: 100, "VALEC100": 100}, {CALL: 100, FORWARD: 100}, {CALL: 101}):
        with refused("POS-59"):
            desk["3"].post(
                "coverage-requests/", action="cover", account=ANA, items=desk.items(ANA, quantities)
            )


@pytest.mark.rule("POS-68")
def test_a_short_balance_cancels_the_whole_request_and_an_effective_one_stands(desk):
    desk.write(ANA, 500)
    desk.deposit(ANA, 400)

    assert pick(desk.cover(ANA, 500, carteira="2101-6"), "status", "rule") == (
        "cancelled",
        "POS-68",
    )
    assert desk.blocked(ANA) == {"2101-6": (400, 0)}
    with refused("POS-68"):
        desk.act("3", "coverage-requests", desk.cover(ANA, 400, carteira="2101-6"), "cancel")


@pytest.mark.rule("POS-61", "POS-67", "POS-68")
@pytest.mark.parametrize(
    ("who", "verb", "covered"), [("8", "approve", 100), ("8", "reject", 0), ("3", "cancel", 0)]
)
def test_another_custodian_must_approve(desk, who, verb, covered):
    desk.write(ANA, 100)
    desk.deposit(ANA_AT_8, 100)
    with refused("POS-61"):
        desk.cover(ANA, 100, deposit_account=CARLA)
    request = desk.cover(ANA, 100, carteira="2101-6", deposit_account=ANA_AT_8)
    assert pick(request["awaiting"], "participant", "due_at") == [("8", at(MONDAY, "19:30"))]

    answer = desk.act(who, "coverage-requests", request, verb)

    assert (answer["status"], desk.covered(ANA)) == (
        "effective" if covered else "cancelled",
        covered,
    )


@pytest.mark.rule("POS-69")
def test_requests_and_answers_close_at_19_30(desk):
    desk.write(ANA, 100)
    desk.go_to(MONDAY, "19:30")
    request = desk.cover(ANA, 100, deposit_account=ANA_AT_8)

    desk.go_to(MONDAY, "19:30:01")

    assert desk.reread("coverage-requests", request) == "cancelled"
    with refused("POS-69"):
        desk.act("8", "coverage-requests", request, "approve")
    with refused("POS-69"):
        desk.cover(ANA, 100)


@pytest.mark.rule("POS-64", "POS-67")
def test_freed_assets_stay_unless_a_carteira_is_named_which_the_custodian_approves(desk):
    desk.write(ANA, 300)
    desk.deposit(ANA_AT_8, 300, carteira="2701-4")
    desk.act("8", "coverage-requests", desk.cover(ANA, 300, deposit_account=ANA_AT_8), "approve")

    assert desk.cover(ANA, 100, action="withdraw")["status"] == "effective"
    moving = desk.cover(ANA, 100, action="withdraw", carteira="2390-6")
    assert (moving["status"], desk.blocked(ANA_AT_8)) == ("pending", {"2701-4": (300, 200)})
    desk.act("8", "coverage-requests", moving, "approve")

    assert desk.blocked(ANA_AT_8) == {"2701-4": (200, 100), "2390-6": (100, 0)}


@pytest.mark.rule("POS-63")
def test_a_withdrawal_is_checked_for_risk_and_never_a_forwards(desk):
    desk.write_covered(ANA, 100)
    desk.forward()
    desk.deposit(ANA, 1000, carteira="2601-8")
    desk.cover(ANA, 1000, FORWARD)
    desk.price("WEGE3", MONDAY, "10.00")
    desk.house.post("risk-terms/", instrument="WEGE3", margin_rate="15")

    with refused("POS-63", "never"):
        desk.cover(ANA, 1000, FORWARD, "withdraw")
    with refused("POS-63", "Risk check"):
        desk.cover(ANA, 100, action="withdraw")

    assert desk.cover(ANA, 100, action="withdraw", carteira="2390-6")["status"] == "effective"


@pytest.mark.rule("POS-65", "POS-67")
def test_a_swap_within_a_kind_needs_the_custodian_only_for_more_assets(desk):
    desk.add_option("WEGEC110")
    desk.write(ANA, 300)
    desk.write(ANA, 500, symbol="WEGEC110")
    desk.deposit(ANA_AT_8, 400, carteira="2701-4")
    desk.act("8", "coverage-requests", desk.cover(ANA, 300, deposit_account=ANA_AT_8), "approve")

    even = desk.cover(ANA, 200, "WEGEC110", "swap", freed=desk.items(ANA, {CALL: 200}))
    larger = desk.cover(ANA, 200, "WEGEC110", "swap", freed=desk.items(ANA, {CALL: 100}))
    assert pick([even, larger], "status") == ["effective", "pending"]
    desk.act("8", "coverage-requests", larger, "approve")

    assert desk.positions(ANA, "covered_quantity") == [0, 400]


@pytest.mark.rule("POS-66")
def test_cover_moves_to_another_kind_and_the_excess_stays_behind(desk):
    desk.write_covered(ANA, 500)
    desk.forward()
    with refused("POS-66"):
        desk.cover(ANA, 600, FORWARD, "swap", freed=desk.items(ANA, {CALL: 500}))

    desk.cover(ANA, 400, FORWARD, "swap", freed=desk.items(ANA, {CALL: 500}))

    assert desk.blocked(ANA) == {"2701-4": (100, 0), "2601-8": (400, 400)}


def linked_purchase(desk, quantity, carteira="2701-4", deposit_account=None, held=None):
    desk.deposit("72-1001", held or quantity)
    return desk.allocate(desk.part(quantity=quantity), (ANA, quantity, carteira, deposit_account))[
        0
    ]


def linked_call(desk, quantity, symbol=CALL):
    desk.allocate(sale(desk, quantity, symbol, "0.50"), (ANA, quantity, "2701-4"))


@pytest.mark.rule("POS-51", "POS-52", "POS-53")
@pytest.mark.long
def test_a_linked_purchase_serves_calls_by_term_and_strike_once_it_settles(desk):
    series = {
        "WEGED320": ("32", "2026-04-17", 400),
        "WEGED300": ("30", "2026-04-17", 500),
        "WEGEE280": ("28", "2026-05-15", 300),
    }
    linked_purchase(desk, 750)
    for symbol, (strike, expiry, quantity) in series.items():
        desk.add_option(symbol, strike=strike, expiry=expiry)
        linked_call(desk, quantity, symbol)

    desk.go_to(WEDNESDAY, "15:49")
    assert [desk.covered(ANA, symbol) for symbol in series] == [0, 0, 0]
    desk.go_to(WEDNESDAY, "15:50")

    assert [desk.covered(ANA, symbol) for symbol in series] == [200, 500, 0]
    assert desk.blocked(ANA) == {"2701-4": (750, 700)}


@pytest.mark.rule("POS-52")
def test_a_call_alone_in_2701_takes_the_accounts_own_balance(desk):
    desk.deposit(ANA, 250, carteira="2701-4")

    linked_call(desk, 500)

    assert desk.covered(ANA) == 200


def spoil(desk, how, purchase):
    desk.go_to(TUESDAY, "11:00")
    if how == "reallocation":
        desk.allocate(purchase, (ANA, 100, "2101-6"))
    elif how == "refusal":
        (instruction,) = desk["8"].rows("instructions/")
        desk.act("8", "instructions", instruction, "refuse")
    elif how == "request":
        desk.deposit(ANA, 100, carteira="2701-4")
        desk.cover(ANA, 100)


@pytest.mark.rule("POS-54")
@pytest.mark.parametrize("how", ["reallocation", "refusal", "failure", "request"])
@pytest.mark.long
def test_a_calls_linked_purchase_is_dropped(desk, how):
    purchase = linked_purchase(
        desk, 500, deposit_account=ANA_AT_8, held=400 if how == "failure" else 500
    )
    linked_call(desk, 500)

    spoil(desk, how, purchase)
    desk.go_to(WEDNESDAY, "16:00")

    assert pick(desk["3"].rows("linked-purchases/"), "status", "rule") == [("dropped", "POS-54")]
    assert desk.covered(ANA) == (100 if how == "request" else 0)


@pytest.mark.rule("POS-55", "POS-56")
@pytest.mark.long
def test_a_linked_purchase_serves_forwards_by_term_price_and_age(desk):
    terms = [
        {"term_days": 30, "period_rate": "9"},
        {"period_rate": "1"},
        {"period_rate": "2"},
        {"period_rate": "1"},
    ]
    forwards = [desk.forward(quantity=300, **each) for each in terms]
    with refused("POS-55"):
        desk.allocate(desk.parts({"id": forwards[0]["trade"]}, "sell")[0], (ANA, 300, "2601-8"))
    linked_purchase(desk, 750, "2601-8")

    desk.go_to(WEDNESDAY, "16:00")

    covered = dict(desk.positions(ANA, "contract_number", "covered_quantity"))
    assert [covered[each["id"]] for each in forwards] == [0, 300, 300, 150]


@pytest.mark.rule("POS-57")
@pytest.mark.parametrize(
    ("how", "covered"), [("reallocation", 0), ("refusal", 0), ("failure", 1000)]
)
@pytest.mark.long
def test_a_forwards_linked_purchase_outlives_only_a_failed_delivery(desk, how, covered):
    desk.forward()
    purchase = linked_purchase(
        desk, 1000, "2601-8", ANA_AT_8, held=400 if how == "failure" else 1000
    )
    spoil(desk, how, purchase)
    desk.go_to(WEDNESDAY, "16:00")
    desk.deposit("72-1001", 600)

    desk.go_to(THURSDAY, "16:00")

    assert desk.covered(ANA, FORWARD) == covered
