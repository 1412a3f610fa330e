"""Repos at a percentage of an index, and across the end of the year."""

from datetime import date, timedelta
from decimal import ROUND_DOWN, Decimal

import pytest

from tests.support.bonds import BILL, BUYER, NOTE, PRICE, SELLER
from tests.support.callers import pick, refused
from tests.support.desk import NIGHT, march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at

# (1 + rate)^(1/252) - 1, to eight places.
DAILY = {"14.9": Decimal("0.00055131"), "14.65": Decimal("0.00054266")}
EVE = "2026-02-27"


def cut(amount):
    return amount.quantize(Decimal("0.01"), ROUND_DOWN)


def value(quantity, price, rates, share="1"):
    factor = Decimal(1)
    for rate in rates:
        factor = round(factor * (1 + DAILY[rate] * Decimal(share)), 16)
    return cut(cut(quantity * Decimal(price)) * factor)


def total(desk, account, kind):
    return sum(Decimal(amount) for _day, amount in desk.cash(account, kind))


def december(day):
    return f"2026-12-{day}"


@pytest.mark.rule("REP-30", "REP-32", "COR-55")
@pytest.mark.long
def test_a_floating_repo_lives_through_a_coupon_a_renewal_and_an_early_settlement(bonds):
    weekdays = [date(2026, 2, 27) + timedelta(n) for n in range(29)]
    cdi = {str(day): "14.9" if day.day > 26 or day.day < 12 else "14.65" for day in weekdays}
    cdi = {day: rate for day, rate in cdi.items() if date.fromisoformat(day).weekday() < 5}
    bonds.enter_rates(cdi)
    repo = bonds.repo(asset=NOTE, index="CDI", percentage="98.5", maturity=march(27))
    bonds.price(NOTE, march(16), "870.123456")

    def worth(quantity, price, start, end, share):
        return value(quantity, price, [cdi[day] for day in cdi if start <= day < end], share)

    bonds.go_to(march(17), "10:00")
    assert bonds.reread("repos", repo, "quantity", "reference_price") == (1000, PRICE)
    assert bonds.cash(BUYER, "bond_payment") == [(march(16), "-48808.85")]
    renewal = bonds.renew_repo(repo, quantity=400, percentage="101", maturity="2026-04-30")
    bonds.call(repo, by="3", quantity=250)
    bonds.go_to(march(18), "10:00")
    bonds.call({"id": renewal["new_loan"]})
    bonds.go_to(march(27), "16:00")

    expected = [
        (march(18), worth(400, PRICE, MONDAY, march(17), "0.985") - Decimal("348049.38")),
        (march(23), worth(250, PRICE, MONDAY, march(23), "0.985")),
        (march(24), worth(400, "870.123456", march(17), march(24), "1.01")),
        (march(27), worth(350, PRICE, MONDAY, march(27), "0.985")),
    ]
    assert bonds.cash(BUYER, "repurchase") == [(day, str(amount)) for day, amount in expected]
    assert bonds.cash(SELLER, "repurchase") == [(day, str(-amount)) for day, amount in expected]
    paid, fees = sum(amount for _day, amount in expected), total(bonds, BUYER, "lending_fee")
    settled = {row["account"]: Decimal(row["amount"]) for row in bonds.house.rows("cash-balances/")}
    coupon = Decimal("48808.85")
    assert settled == {SELLER: coupon - paid, BUYER: paid - coupon + fees}
    assert (bonds.purposes(SELLER, NOTE), bonds.purposes(BUYER, NOTE)) == ({"21": 10_000}, {})
    assert {row["status"] for row in bonds.house.rows("repos/")} == {"settled"}


@pytest.mark.rule("REP-30")
def test_a_missing_rate_refuses_what_needs_it_and_changes_nothing(bonds):
    bonds.enter_rates({EVE: "14.9", TUESDAY: "14.9"})
    repo = bonds.repo(index="CDI")
    bonds.go_to(WEDNESDAY, "10:00")

    for ask in (bonds.ask_repo_renewal, bonds.call):
        with refused("REP-30", f"CDI of {MONDAY}"):
            ask(repo)
    with refused("REP-30", MONDAY):
        bonds["3"].get(f"repos/{repo['id']}/accrual/")

    assert bonds.reread("repos", repo, "free_quantity", "estimated_from") == (1000, MONDAY)
    assert bonds.house.rows("repo-renewals/") == bonds.house.rows("cash-entries/") == []


@pytest.mark.rule("REP-30")
@pytest.mark.long
def test_an_estimate_is_made_good_on_its_day_or_on_the_next_that_is_open(bonds):
    bonds.enter_rates({EVE: "14.9", MONDAY: "14.9"})
    on_time, late = (bonds.repo(index="CDI", maturity=day) for day in (WEDNESDAY, FRIDAY))
    bonds.go_to(TUESDAY, NIGHT)
    assert bonds.step(TUESDAY, "loans")["status"] == "done"
    assert pick(bonds.house.rows("loan-payments/"), "estimated", "repurchase_value") == [
        (True, str(value(1000, PRICE, ["14.9"] * 2)))
    ]

    bonds.go_to(WEDNESDAY, "11:59:59")
    bonds.enter_rates({TUESDAY: "14.65"})
    bonds.enter_rates({TUESDAY: "14.65"})
    assert {day for day, _amount in bonds.cash(BUYER, "repurchase")} == {WEDNESDAY}
    first = value(1000, PRICE, ["14.9", "14.65"])
    assert total(bonds, BUYER, "repurchase") == first
    payments = bonds.house.rows("loan-payments/", loan=on_time["id"])
    assert pick(payments, "cause", "estimated") == [("maturity", False), ("correction", False)]

    bonds.go_to(FRIDAY, "16:00")
    assert f"CDI of {WEDNESDAY}" in bonds.step(THURSDAY, "loans")["detail"]
    assert bonds.reread("repos", late) == "settled"
    bonds.enter_rates({WEDNESDAY: "14.9", THURSDAY: "14.9"})
    assert bonds.cash(BUYER, "repurchase")[-1][0] == march(9)
    second = value(1000, PRICE, ["14.9", "14.65", "14.9", "14.9"])
    assert total(bonds, BUYER, "repurchase") == first + second


def test_withdrawing_an_early_settlement_takes_its_correction_too(bonds):
    bonds.enter_rates({EVE: "14.9", MONDAY: "14.9"})
    repo = bonds.repo(index="CDI")
    bonds.go_to(TUESDAY, "10:00")
    request = bonds.call(repo)
    bonds.enter_rates(dict.fromkeys([TUESDAY, WEDNESDAY, THURSDAY, FRIDAY], "14.65"))
    assert len(bonds.cash(BUYER, "repurchase")) == 2

    bonds.agree("repo-returns", bonds.act("72", "repo-returns", request, "cancel"))

    assert bonds.house.rows("cash-entries/") == []


@pytest.mark.rule("REP-15", "REP-2", "REP-24")
@pytest.mark.parametrize("start", [at(december(22), "10:00")])
@pytest.mark.parametrize("day", [24, 31])
@pytest.mark.long
def test_every_window_is_open_to_its_last_instant_when_only_banks_are(bonds, day):
    today = december(day)
    repo = bonds.repo(asset=NOTE, maturity="2027-02-01")
    loan = bonds.lend_bonds(asset=NOTE, maturity="2027-02-01")
    offer = bonds.offer_repo(asset=NOTE, maturity=None)
    position = bonds.house.rows("positions/", account=BUYER)[0]["id"]
    cover = {"action": "cover", "account": BUYER, "items": [{"position": position, "quantity": 1}]}
    windows = [
        ("14:00", "REP-38", lambda: bonds.ask_repo_renewal(repo, quantity=1)),
        ("17:45", "REP-24", lambda: bonds.offer_repo(quantity=1, asset=NOTE, maturity=None)),
        ("17:45", "REP-24", lambda: bonds.take_repo(offer, quantity=1)),
        ("18:00", "POS-69", lambda: bonds["72"].post("coverage-requests/", **cover)),
        ("18:15", "REP-2", lambda: bonds.pay_in(BUYER)),
        ("18:15", "REP-2", lambda: bonds.deposit(SELLER, 1, NOTE)),
        ("19:00", "REP-34", lambda: bonds.change(repo, callable=False)),
        ("19:00", "REP-41", lambda: bonds.call(repo, quantity=1)),
        ("19:30", "LND-67", lambda: bonds.settle(loan, quantity=1)),
    ]

    for limit in sorted({time for time, _rule, _ask in windows}):
        closing = [(rule, ask) for time, rule, ask in windows if time == limit]
        bonds.go_to(today, limit)
        for _rule, ask in closing:
            ask()
        bonds.go_to(today, f"{limit}:01")
        for rule, ask in closing:
            with refused(rule, limit):
                ask()

    # Four banking days for the repo, and one for the loan. The 31st settles on 4 January.
    (called,), (returned,) = (bonds.house.rows(f"{name}-returns/") for name in ("repo", "loan"))
    assert (pick(called, "ends_on", "settlement_date"), returned["settlement_date"]) == {
        24: ((december(31), "2027-01-04"), december(28)),
        31: ((None, "2027-01-07"), "2027-01-04"),
    }[day]
    bonds.go_to("2026-12-25" if day == 24 else "2027-01-01", "10:00")
    with refused("REP-24", "not a business day"):
        bonds.offer_repo(asset=NOTE, maturity=None)


@pytest.mark.rule("REP-15", "STL-24", "REP-11")
@pytest.mark.parametrize("start", [at(december(22), "10:00")])
@pytest.mark.long
def test_a_repo_that_ends_on_a_closed_day_accrues_to_it_and_settles_at_the_next_session(bonds):
    days = [december(day) for day in (21, 22, 23, 24, 28, 29, 30)]
    bonds.enter_rates(dict.fromkeys(days, "14.9"))
    bonds.repo(100, index="CDI", maturity=december(24))
    last = bonds.repo(index="CDI", maturity=None, taking={"carteira": "22"})
    bonds.go_to(december(24), "10:00")
    with refused("REP-14", "after 2026-12-28"):
        bonds.offer_repo(maturity=december(28))

    bonds.go_to("2027-01-04", "16:00")

    assert bonds.cash(BUYER, "repurchase") == [
        (december(28), str(value(100, PRICE, ["14.9"] * 2))),
        ("2027-01-04", str(value(1000, PRICE, ["14.9"] * 6))),
    ]
    # The bill was redeemed that morning, so the buyer passes its 1,000 reais on in its place.
    assert bonds.cash(SELLER, "bond_payment") == [("2027-01-04", "1000000.00")]
    passed_on = bonds.house.rows("selic-orders/", kind="pass_through")
    assert pick(passed_on, "participant", "amount") == [("3", "9000000.00"), ("72", "1000000.00")]
    assert bonds.reread("repos", last) == "settled"
    assert bonds.house.rows("holdings/", asset=BILL) == bonds.house.rows("buy-ins/") == []
