import pytest

from tests.support.accounts import ABROAD, FINTERMO, INTERMEDIARY, RESIDENT
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, WEDNESDAY


@pytest.mark.rule("ACC-1", "ACC-2", "ACC-3")
def test_who_trades_allocates_and_gives_up(accounts):
    pl, pn = accounts.add_broker("60", ["PL", "MC"], ()), accounts.add_broker("50", ["PN"], ())
    accounts.open("60-21", 21)
    accounts.link("give_up", RESIDENT, "60-21")
    trade = accounts.trade(RESIDENT, "72", 100)
    pl.post(f"give-ups/{pl.rows('give-ups/')[0]['id']}/approve/")

    assert accounts.where(trade) == [("60-21", 100)]
    assert (
        pl.post(f"allocations/{accounts.parts(trade)[0]['id']}/cancel/")["results"][0]["account"]
        == "60-error"
    )
    with refused("ACC-28", "PNP"):
        accounts.link("give_up", "60-21", RESIDENT)
    assert pn.post("investors/", document=accounts.document(99), name="Cliente")["resident"]
    for caller, route in ((pl, "orders/"), (pn, "orders/"), (pn, "allocations/batch/")):
        with problem(403):
            caller.post(route)


@pytest.mark.rule("ACC-6")
def test_a_normal_account_is_final_for_an_investor_or_the_own_book(accounts):
    assert (
        pick([accounts.part(RESIDENT), accounts.part("3-1001")], "account_type", "due_at")
        == [("normal", None)] * 2
    )


@pytest.mark.rule("ACC-7", "ACC-8")
def test_the_operational_error_account_nets_and_the_error_account_does_not(back_office):
    for account in ("3-error", "3-operational-error"):
        back_office.trade(account, "72", 1000)
        back_office.trade("72", account, 600)

    assert back_office.instructions("3-error") == [
        ("2101-6", "credit", 1000),
        ("2101-6", "debit", 600),
    ]
    assert back_office.instructions("3-operational-error") == [("2101-6", "credit", 400)]


@pytest.mark.rule("ACC-11", "ACC-12", "ACC-15")
def test_who_keeps_and_who_holds_each_type(back_office):
    back_office.add_broker("9", ["AC"], ())
    back_office.add_broker("60", ["PL", "MC"], ())

    for code, person, kind, rule in [
        ("9-1", None, "master", "ACC-11"),
        ("9-1", None, "admincon", "ACC-12"),
        ("3-1", 5, "admincon", "ACC-12"),
        ("60-1", None, "market_maker", "ACC-15"),
        ("3-1", 5, "market_maker", "ACC-15"),
    ]:
        with refused(rule):
            back_office.open(code, person, kind)


@pytest.mark.rule("ACC-13")
def test_fintermo_takes_no_cash_sale_and_no_option(accounts):
    accounts.add_option()
    sale = accounts.parts(accounts.trade("72", "3", 100), "sell")[0]

    for part in (sale, accounts.part(instrument="WEGEC100")):
        with refused("ACC-13"):
            accounts.allocate(part, (FINTERMO, 100))
    assert accounts.part(FINTERMO)["account"] == FINTERMO


@pytest.mark.rule("ACC-14")
def test_an_intermediary_account_serves_only_non_residents(accounts):
    part = accounts.part(INTERMEDIARY)

    with refused("ACC-14", RESIDENT):
        accounts.allocate(part, (RESIDENT, 100))
    assert pick(accounts.allocate(part, (ABROAD, 100)), "account") == [ABROAD]


@pytest.mark.rule("ACC-16", "ACC-18", "ACC-20")
@pytest.mark.parametrize(("status", "rule"), [("suspended", "ACC-18"), ("inactive", "ACC-20")])
def test_only_an_active_account_takes_allocations_and_movements(back_office, status, rule):
    part = back_office.part()
    with problem(403):
        back_office["3"].patch("accounts/3-1001/", status=status)
    back_office.house.patch("accounts/3-1001/", status=status)

    for attempt in (
        lambda: back_office.allocate(part, ("3-1001", 100)),
        lambda: back_office.deposit("3-1001", 1),
    ):
        with refused(rule, "3-1001"):
            attempt()

    back_office.house.patch("accounts/3-1001/", status="active")
    back_office.allocate(part, ("3-1001", 100))
    with refused("ACC-20", "position"):
        back_office.house.patch("accounts/3-1001/", status="inactive")


@pytest.mark.rule("ACC-17")
def test_a_partly_suspended_account_only_reduces_without_crossing_zero(back_office):
    back_office.add_option()
    back_office.trade("3-1001", "72", 300, "1.00", "WEGEC100")
    back_office.house.patch("accounts/3-1001/", status="partly_suspended")
    sale = back_office.parts(back_office.trade("72", "3", 400, "1.00", "WEGEC100"), "sell")[0]

    for part, shares in ((sale, [400]), (sale, [200, 200]), (back_office.part(), [100])):
        with refused("ACC-17"):
            back_office.allocate(part, *(("3-1001", size) for size in shares))
    with refused("ACC-17"):
        back_office.deposit("3-1001", 1)

    assert ("3-1001", 300) in pick(
        back_office.allocate(sale, ("3-1001", 300)), "account", "quantity"
    )


@pytest.mark.rule("ALC-17")
def test_a_partly_suspended_account_sells_only_what_is_in_2409_0(back_office):
    back_office.deposit("3-1001", 500)
    back_office.deposit("3-1001", 100, carteira="2409-0")
    back_office.house.patch("accounts/3-1001/", status="partly_suspended")
    (part,) = back_office.parts(back_office.trade("72", "3-1001", 200), "sell")
    assert part["account"] == "3-error"

    back_office.allocate(part, ("3-1001", 100, "2409-0"))

    for carteira in ("2101-6", "2409-0"):
        with refused("ALC-17"):
            back_office.allocate(part, ("3-1001", 100, carteira))


@pytest.mark.rule("ACC-19", "ACC-21")
def test_deactivation_ends_inactive_or_back_at_the_previous_status(back_office):
    back_office.open("3-1003")
    back_office.deposit("3-1001", 1)
    back_office.trade("3-1002", "72", 100)
    back_office.house.patch("accounts/3-1001/", status="partly_suspended")
    codes = ["3-1001", "3-1002", "3-1003"]

    assert {back_office["3"].post(f"accounts/{code}/deactivate/")["status"] for code in codes} == {
        "being_deactivated"
    }
    with refused("ACC-19"):
        back_office.deposit("3-1003", 1)
    back_office.go_to(MONDAY, "10:31")

    assert pick(back_office["3"].rows("accounts/", code=codes), "status") == [
        "partly_suspended",
        "active",
        "inactive",
    ]
    with refused("ACC-21"):
        back_office["3"].post("accounts/3-1003/deactivate/")


@pytest.mark.rule("ACC-36")
def test_each_carteira_keeps_its_own_balance_and_that_of_lending_offers_is_locked(back_office):
    codes = [
        "2101-6",
        "2105-9",
        "2194-6",
        "2201-2",
        "2390-6",
        "2409-0",
        "2601-8",
        "2701-4",
        "2906-8",
    ]

    for code in codes:
        back_office.deposit("3-1001", 100, carteira=code)

    with problem(400, "carteira"):
        back_office.deposit("3-1001", 100, carteira="2801-0")
    assert sorted(back_office.holdings("3-1001")) == [("WEGE3", code, 100) for code in codes]


@pytest.mark.rule("ACC-36", "ACC-37")
def test_a_sale_fails_if_its_carteira_lacks_the_asset_that_another_has(back_office):
    back_office.deposit("3-1001", 100)
    back_office.allocate(
        back_office.parts(back_office.trade("72-1001", "3", 100), "sell")[0],
        ("3-1001", 100, "2906-8"),
    )

    back_office.go_to(WEDNESDAY, "16:00")

    assert back_office.instructions("3-1001", fields=("carteira", "status")) == [
        ("2906-8", "unsettled")
    ]
    assert back_office.holdings("3-1001") == [("WEGE3", "2101-6", 100)]


@pytest.mark.rule("ACC-42")
def test_each_side_settles_with_the_house_and_not_with_its_counterparty(back_office):
    back_office.add_broker("8")
    back_office.deposit("72-1001", 100)
    back_office.trade("3-1001", "72-1001", 100, "10.00")
    back_office.trade("8-1001", "3-1001", 100, "11.00")

    back_office.go_to(WEDNESDAY, "16:00")

    assert (back_office.instructions("3-1001"), back_office.holdings("8-1001")) == (
        [],
        [("WEGE3", "2101-6", 100)],
    )
    assert back_office.balances(WEDNESDAY, "member") == {
        "3": "100.00",
        "72": "1000.00",
        "8": "-1100.00",
    }
