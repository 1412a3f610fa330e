"""CMN 2.687 non-residents settle their agricultural contracts in dollars."""

import pytest

from clearing.custody.domain import obligations
from clearing.custody.models import Obligation
from marketops import invariants
from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.desk import NIGHT
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at
from tests.support.settlement import BUYER

# A non-resident at broker 8, which member 3 clears; and that broker's own account.
ABROAD, OWN = "8-15", "8-1001"
CATTLE, COFFEE = "BGIK26", "ICFK26"


@pytest.fixture
def farm(desk):
    return _open_farm(desk)


@cached_setup
def _open_farm(desk):
    desk.add_broker("8", roles=["PNP", "AC"], clearing_member="3")
    desk.open(ABROAD, 15, resident=False, cmn_2687=True)
    for symbol in (CATTLE, COFFEE, "WINJ26"):
        desk.house.post("instruments/", symbol=symbol, kind="future", contract=symbol[:3])


@pytest.fixture
def debt(farm):
    """10 contracts of 330 arrobas lose R$ 5.00 each: R$ 16,500.00, or US$ 3,000.00 at 5.50."""
    return _lose(farm)


@cached_setup
def _lose(desk):
    desk.deposit(OWN, 2500)
    desk.price("WEGE3", MONDAY, "10.00")
    pledge(desk, "deposit", 2500)
    buy_cattle(desk, settles_at="295.00")
    rate(desk, "5.50")
    desk.house.post("bank-delays/", date=TUESDAY, account=ABROAD)
    desk.go_to(TUESDAY, "06:00")


def buy_cattle(desk, settles_at):
    desk.trade(ABROAD, BUYER, 10, "300.00", CATTLE)
    desk.price(CATTLE, MONDAY, settles_at, settlement=settles_at)


def rate(desk, value):
    desk.house.post("rates/", name="PTAX", date=MONDAY, value=value)


def pledge(desk, action, quantity):
    return desk["8"].post(
        "collateral/", action=action, account=OWN, asset="WEGE3", quantity=quantity
    )


def payment(desk, *fields):
    (row,) = desk.house.rows("dollar-payments/")
    return pick(row, *fields) if fields else row


def confirm(desk, verb="confirm", **body):
    return desk.act(None, "dollar-payments", payment(desk), verb, **body)


def balances(desk, level, day=TUESDAY):
    rows = desk.house.rows("net-balances/", settlement_date=day, level=level)
    return {(row["account"] or row["participant"], row["currency"]): row["amount"] for row in rows}


def run_again(desk, name):
    desk.act(None, "day-end-steps", desk.step(MONDAY, name), "run-again")


def ask_to_wait(desk, account=OWN, by="8"):
    return desk[by].post(
        "dollar-extensions/", payment=payment(desk)["id"], collateral_account=account
    )


def wait(desk):
    return desk.act(None, "dollar-extensions", ask_to_wait(desk), "approve")


@pytest.mark.rule("STL-38")
def test_dollars_paid_in_time_never_reach_the_participant_or_its_member(debt):
    assert payment(debt, "amount", "reais", "due_at") == (
        "-3000.00",
        "-16500.00",
        at(TUESDAY, "12:00"),
    )
    assert debt["72"].rows("dollar-payments/") == []
    with problem(403):
        debt.act("8", "dollar-payments", payment(debt), "confirm")
    with problem(409, "3000.00"):
        confirm(debt, amount="3000.01")

    debt.go_to(TUESDAY, "12:00")
    assert confirm(debt)["status"] == "paid"
    with problem(409, "already"):
        confirm(debt)
    debt.go_to(TUESDAY, "16:00")

    assert balances(debt, "member") == {("3", "BRL"): "0.00", ("72", "BRL"): "16500.00"}
    settled = debt["8"].rows("cash-balances/", account=ABROAD)
    assert pick(settled, "currency", "amount") == [("USD", "-3000.00")]
    route = f"investors/{debt.document(15)}/statement/"
    assert pick(debt["8"].get(route), "total", "currencies") == ("0.00", ["BRL", "USD"])
    assert debt["8"].get(route, currency="USD")["total"] == "-3000.00"


@pytest.mark.rule("STL-38")
def test_what_is_unpaid_at_noon_joins_that_days_balances_in_reais(debt):
    assert pick(confirm(debt, amount="1000.00"), "status", "unpaid") == ("due", "2000.00")

    debt.go_to(TUESDAY, "12:00:01")

    assert balances(debt, "investor")[ABROAD, "USD"] == "-1000.00"
    assert balances(debt, "participant")["8", "BRL"] == "-11000.00"
    with refused("STL-38", "reais"):
        confirm(debt)
    debt.go_to(TUESDAY, "14:10")
    assert pick(debt["3"].rows("payments/"), "currency", "amount") == [("BRL", "-11000.00")]


@pytest.mark.rule("STL-38")
def test_a_missing_rate_holds_back_only_the_conversion_which_can_be_run_again(farm):
    buy_cattle(farm, settles_at="305.00")
    farm.trade(ABROAD, BUYER, 1, "100000", "WINJ26")
    farm.price("WINJ26", MONDAY, "100500", settlement="100500")
    farm.go_to(TUESDAY, "06:00")

    step = farm.step(MONDAY, "dollars")
    assert step["status"] == "failed"
    assert all(word in step["detail"] for word in (CATTLE, "PTAX", MONDAY))
    assert balances(farm, "investor")[ABROAD, "BRL"] == "16600.00"

    for value, dollars in (("55.00", "300.00"), ("5.50", "3000.00"), ("5.50", "3000.00")):
        rate(farm, value)
        run_again(farm, "dollars")
        assert payment(farm, "amount") == dollars

    # The index future is not agricultural, and stays in reais.
    assert balances(farm, "investor")[ABROAD, "BRL"] == "100.00"
    assert len(farm["8"].rows("dollar-conversions/")) == 2
    farm.go_to(TUESDAY, "15:50")
    assert payment(farm, "status", "paid_at") == ("paid", at(TUESDAY, "15:50"))


@pytest.mark.rule("STL-38")
def test_a_contract_in_dollars_gives_its_dollars_back_even_after_its_rate_is_corrected(farm):
    """7 contracts of 100 bags gain US$ 1.35 a bag."""
    farm.trade(ABROAD, BUYER, 7, "200.00", COFFEE)
    farm.price(COFFEE, MONDAY, "201.35", settlement="201.35")
    rate(farm, "5.4321")
    farm.go_to(MONDAY, NIGHT)
    assert payment(farm, "amount", "reais") == ("945.00", "5133.33")

    rate(farm, "5.6789")
    for step in ("dollars", "futures", "dollars"):
        run_again(farm, step)
        assert payment(farm, "amount") == "945.00"

    assert balances(farm, "investor") == {
        (ABROAD, "BRL"): "0.00",
        (ABROAD, "USD"): "945.00",
        (BUYER, "BRL"): "-5366.56",
    }


@pytest.mark.rule("STL-38")
def test_the_premium_of_an_option_on_an_agricultural_future_is_paid_in_dollars(farm):
    """2 options on 100 bags, at US$ 4.25 a bag."""
    farm.add_option("ICFK26C210", underlying=COFFEE, strike="210", multiplier="100")
    farm.trade(ABROAD, BUYER, 2, "4.25", "ICFK26C210")
    rate(farm, "5.4321")

    farm.go_to(MONDAY, NIGHT)

    assert payment(farm, "amount", "reais") == ("-850.00", "-4617.29")


def test_fees_and_volumes_of_a_contract_in_dollars_are_in_reais(farm):
    """3 contracts of 100 bags at US$ 200.00 are US$ 60,000.00, or R$ 330,000.00 at 5.50."""
    farm.house.post("trading-fees/", product="future", trading_rate="0.01", valid_from=MONDAY)
    before_any_rate = farm.trade(ABROAD, BUYER, 2, "200.00", COFFEE)
    farm.house.post("rates/", name="PTAX", date="2026-02-27", value="5.00")
    trade = farm.trade(ABROAD, BUYER, 1, "200.00", COFFEE)
    assert pick([before_any_rate, trade], "amount") == ["0.00", "100000.00"]
    for day in (MONDAY, TUESDAY):
        farm.price(COFFEE, day, "200.00", settlement="200.00")
    farm.go_to(TUESDAY, "06:00")
    assert COFFEE in farm.step(MONDAY, "fees")["detail"]

    rate(farm, "5.50")
    run_again(farm, "fees")
    farm.go_to(TUESDAY, NIGHT)

    assert pick(farm["8"].rows("fees/"), "volume", "trading_fee") == [("330000.00", "33.00")]
    assert payment(farm, "settlement_date", "amount") == (WEDNESDAY, "-6.00")


@pytest.mark.rule("STL-39")
def test_the_house_blocks_collateral_and_waits_until_four(debt):
    debt.go_to(TUESDAY, "12:30")
    assert balances(debt, "member")["3", "BRL"] == "-16500.00"

    wait(debt)

    assert payment(debt, "status", "blocked") == ("extended", "16500.00")
    assert balances(debt, "member")["3", "BRL"] == "0.00"
    # After the haircut a share counts for R$ 8.00, so 2,063 of them must stay.
    pledge(debt, "withdraw", 437)
    with refused("STL-39", "blocked"):
        pledge(debt, "withdraw", 1)
    debt.go_to(TUESDAY, "16:00")
    assert pick(confirm(debt), "status", "blocked") == ("paid", "0.00")
    pledge(debt, "withdraw", 2063)


@pytest.mark.rule("STL-39")
def test_after_four_the_member_is_billed_and_its_payment_frees_the_collateral(debt):
    debt.house.post("bank-delays/", date=TUESDAY, participant="3")
    wait(debt)
    with problem(409, "bill"):
        confirm(debt, "confirm-bill")

    debt.go_to(TUESDAY, "16:00:01")

    (bill,) = debt["3"].events("dollar_payment.billed")
    assert pick(bill, "message", "unpaid_reais") == ("LDL0013", "16500.00")
    with refused("STL-39", "reais"):
        confirm(debt)
    debt.go_to(TUESDAY, "18:31")
    assert payment(debt, "status", "blocked") == ("defaulted", "16500.00")
    assert pick(confirm(debt, "confirm-bill"), "status", "blocked") == ("paid_by_member", "0.00")


@pytest.mark.rule("STL-39")
def test_only_the_participant_asks_with_enough_collateral_of_its_own_and_in_time(debt):
    with problem(403):
        ask_to_wait(debt, "3-1001", by="3")
    with refused("STL-39", "own"):
        ask_to_wait(debt, ABROAD)
    with refused("STL-39", "0.00", "16500.00"):
        ask_to_wait(debt, "8-1002")
    asked = ask_to_wait(debt)
    with problem(409, "pending"):
        ask_to_wait(debt)
    pledge(debt, "withdraw", 438)
    with refused("STL-39", "16496.00"):
        debt.act(None, "dollar-extensions", asked, "approve")

    debt.go_to(TUESDAY, "13:46")

    assert debt.reread("dollar-extensions", asked) == "rejected"
    assert payment(debt, "status") == "in_reais"
    with refused("STL-39", "13:45"):
        ask_to_wait(debt)


def test_a_clients_limit_in_reais_counts_an_order_in_dollars_at_the_rate(farm):
    rate(farm, "5.00")
    farm.house.post("listings/", instrument=COFFEE, reference_price="200.00")
    farm["72"].post("client-limits/", account=BUYER, order_value="99999.00")

    with refused("TRD-79", "100000.00"):
        farm.buy(BUYER, 1, "200.00", instrument=COFFEE)


@pytest.mark.parametrize("damaged", [["each day's obligations sum to zero"]])
def test_verify_does_not_offset_dollars_against_reais(farm, damaged):
    obligations.enter(
        Obligation(kind="fine", settlement_date=TUESDAY, quantity=0, amount=amount, currency=name)
        for name, amount in (("BRL", 1), ("USD", -1))
    )

    assert len(invariants.run()[damaged[0]]) == 2


def test_an_extraordinary_holiday_moves_the_payment_and_a_sandbox_pays_it(farm):
    buy_cattle(farm, settles_at="295.00")
    rate(farm, "5.50")
    farm.go_to(MONDAY, NIGHT)

    farm.house.post("extraordinary-holidays/", first_day=TUESDAY, business_days=1, reason="Flood")
    farm.go_to(WEDNESDAY, "12:00:01")

    assert payment(farm, "settlement_date", "status", "paid_at") == (
        WEDNESDAY,
        "paid",
        at(WEDNESDAY, "12:00"),
    )
