import pytest

from tests.support.callers import pick
from tests.support.market import THURSDAY, TUESDAY, WEDNESDAY


@pytest.fixture
def leg(market):
    """Give 3-1001 a credit, or with a negative quantity a debit, in a carteira."""

    def add(carteira, quantity):
        sides = ("3", "72-1001") if quantity > 0 else ("72-1001", "3")
        (part,) = market.parts(
            market.trade(*sides, abs(quantity)), "buy" if quantity > 0 else "sell"
        )
        if carteira == "2409-0":
            market.deposit("3-1001", -quantity, carteira=carteira)
        market.allocate(part, ("3-1001", abs(quantity), carteira))

    return add


@pytest.mark.rule("STL-1")
def test_an_investor_has_one_balance_of_trades_and_premiums(market):
    market.add_option()
    market.trade("3-1001", "72-1001", 300, "10.01")
    market.trade("72-1001", "3-1001", 100, "10.50")
    market.go_to(TUESDAY, "11:00")
    market.trade("72-1002", "3-1001", 200, "0.37", "WEGEC100")

    # -3,003.00 + 1,050.00 + 74.00
    assert market.balances(WEDNESDAY, "investor") == {
        "3-1001": "-1879.00",
        "72-1001": "1953.00",
        "72-1002": "-74.00",
    }


@pytest.mark.rule("STL-4", "STL-5")
def test_balances_add_up_to_participants_and_members(market):
    market.add_broker("8", roles=["PNP", "AC"], clearing_member="3")
    market.trade("3-1001", "72-1001", 100)
    market.trade("3-1002", "72-1001", 200)
    market.trade("72-1002", "8-1001", 700)

    assert market.balances(WEDNESDAY, "participant") == {
        "3": "-3000.00",
        "8": "7000.00",
        "72": "-4000.00",
    }
    assert market.balances(WEDNESDAY, "member") == {"3": "4000.00", "72": "-4000.00"}


@pytest.mark.rule("STL-7")
def test_deliveries_net_only_within_an_account_asset_and_date(market):
    market.add_share("VALE3")
    market.trade("3-1001", "72-1001", 500)
    market.trade("72-1001", "3-1001", 200)
    market.trade("72-1001", "3-1002", 100)
    market.trade("72-1001", "3-1001", 50, instrument="VALE3")
    market.go_to(TUESDAY, "11:00")
    market.trade("72-1001", "3-1001", 300)

    rows = market["3"].rows("instructions/")

    assert sorted(pick(rows, "settlement_date", "account", "asset", "side", "quantity")) == [
        (WEDNESDAY, "3-1001", "VALE3", "debit", 50),
        (WEDNESDAY, "3-1001", "WEGE3", "credit", 300),
        (WEDNESDAY, "3-1002", "WEGE3", "debit", 100),
        (THURSDAY, "3-1001", "WEGE3", "debit", 300),
    ]


@pytest.mark.rule("STL-8")
@pytest.mark.parametrize(
    ("carteira", "quantity", "nets"),
    [
        *((code, sign * 100, True) for code in ("2105-9", "2194-6", "2906-8") for sign in (1, -1)),
        ("2390-6", -100, True),
        ("2409-0", -100, False),
        *((code, 100, False) for code in ("2201-2", "2601-8", "2701-4")),
    ],
)
def test_which_carteiras_net_against_the_free_one(market, leg, carteira, quantity, nets):
    leg(carteira, quantity)
    leg("2101-6", -quantity)
    assert len(market.instructions("3-1001")) == (0 if nets else 2)


@pytest.mark.rule("STL-9")
def test_legs_that_do_not_net_make_one_instruction_for_each_carteira_and_side(market, leg):
    for carteira, quantity in [("2701-4", 100), ("2701-4", 200), ("2601-8", 50), ("2409-0", -70)]:
        leg(carteira, quantity)

    assert market.instructions("3-1001") == [
        ("2409-0", "debit", 70),
        ("2601-8", "credit", 50),
        ("2701-4", "credit", 300),
    ]


@pytest.mark.rule("STL-8", "STL-9", "STL-10")
def test_the_manuals_example(market, leg):
    for carteira, quantity in [
        ("2101-6", -1000),
        ("2101-6", 1500),
        ("2390-6", -200),
        ("2701-4", 600),
    ]:
        leg(carteira, quantity)
    # No cash sale may be allocated to 2701-4; there the manual's debit comes from an exercise.
    leg("2409-0", -600)

    assert market.instructions("3-1001") == [
        ("2101-6", "credit", 300),
        ("2409-0", "debit", 600),
        ("2701-4", "credit", 600),
    ]


@pytest.mark.rule("STL-10")
def test_the_net_quantity_serves_the_free_carteira_first_then_by_code(market, leg):
    for carteira, quantity in [("2906-8", 400), ("2105-9", 300), ("2101-6", 200), ("2390-6", -450)]:
        leg(carteira, quantity)

    assert market.instructions("3-1001") == [("2101-6", "credit", 200), ("2105-9", "credit", 250)]


@pytest.mark.rule("STL-11")
def test_the_error_account_never_nets(market):
    market.trade("3", "72-1001", 500)
    market.trade("72-1001", "3", 200)
    assert market.instructions("3-capture") == [("2101-6", "credit", 300)]

    market.go_to(TUESDAY, "16:00")

    assert market.instructions("3-error") == [("2101-6", "credit", 500), ("2101-6", "debit", 200)]
    assert market.instructions("3-capture") == []
    assert "3-capture" not in market.balances(WEDNESDAY, "investor")


def test_an_asset_quoted_per_thousand_costs_a_thousandth(market):
    market.house.post("instruments/", symbol="CBEE3", kind="share", quotation_factor=1000)
    assert market.trade("3", "72", 100_000, "0.87", "CBEE3")["amount"] == "87.00"
