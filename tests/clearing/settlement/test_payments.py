"""Banks, late and missing payments, restrictions, and special accounts."""

from contextlib import nullcontext
from datetime import date, timedelta

import pytest

from clearing.settlement.domain import fines
from clearing.settlement.models import Payment, SpecialAccount
from marketops.access.models import Participant
from marketops.timekeeping import clock
from tests.support.callers import pick, problem, refused
from tests.support.desk import march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at
from tests.support.settlement import BUYER, SELLER


def buy(desk, quantity=200_000, buyer=BUYER):
    desk.deposit(SELLER, quantity)
    desk.trade(buyer, SELLER, quantity)


def delay(desk, minutes=None, day=WEDNESDAY, **who):
    desk.house.post("bank-delays/", date=day, minutes=minutes, **who or {"participant": "72"})


@pytest.fixture
def chain(desk):
    """Broker 8, which member 72 clears, has a fund as its client."""
    desk.add_broker("8", roles=["PNP", "AC"], clearing_member="72")
    desk["8"].post("investors/", document="11222333000181", name="Fundo")
    desk["8"].post("accounts/", number="5", investor="11222333000181")
    return desk


@pytest.mark.rule("STL-40", "STL-43")
@pytest.mark.parametrize(
    ("quantity", "minutes", "fine"),
    [
        (200_000, 0, None),
        (200_000, 15, "10000.00"),
        (200_000, 16, "15000.00"),
        (200_000, 179, "15000.00"),
        (200_000, 180, "20000.00"),
        (1, 1, "5000.00"),
        (9_000_000, 40, "100000.00"),
    ],
)
def test_a_late_payment_is_fined_by_its_delay_on_the_next_day(desk, quantity, minutes, fine):
    buy(desk, quantity)
    delay(desk, minutes)

    desk.go_to(WEDNESDAY, "18:00")

    assert desk.balances(THURSDAY, "member") == ({"72": f"-{fine}"} if fine else {})
    assert desk.held(BUYER) == {"2101-6": quantity}


@pytest.mark.rule("STL-41")
@pytest.mark.long
def test_the_rate_doubles_at_each_repeat_and_resets_after_a_clean_year(desk):
    for traded, settles in ((MONDAY, WEDNESDAY), (FRIDAY, march(10)), (march(12), march(16))):
        desk.go_to(traded, "12:00")
        buy(desk)
        delay(desk, 40, settles)
    desk.go_to(march(16), "16:00")
    assert desk.fines("amount") == ["15000.00", "30000.00", "60000.00"]

    member = Participant.objects.get(code="72")
    for day in (date(2027, 3, 17), date(2027, 3, 18)):
        debt = Payment.objects.create(
            settlement_date=day, participant=member, amount=-2_000_000, due_at=clock.instant(day)
        )
        fines.for_late_payment(debt.due_at, debt, timedelta(minutes=40))
    assert desk.fines("amount")[3:] == ["15000.00", "30000.00"]


@pytest.mark.rule("STL-42")
def test_the_delay_ends_when_the_central_bank_credited_the_payment(desk):
    buy(desk)
    delay(desk)
    desk.go_to(WEDNESDAY, "15:40")
    (debt,) = desk["72"].rows("payments/")
    with problem(403):
        desk.act("72", "payments", debt, "confirm")
    with refused("STL-42"):
        desk.act(None, "payments", debt, "confirm", credited_at=at(WEDNESDAY, "15:41"))

    desk.act(None, "payments", debt, "confirm", credited_at=at(WEDNESDAY, "15:05"))

    assert desk.fines("amount") == ["10000.00"]


@pytest.mark.rule("STL-44", "STL-46")
def test_when_a_member_never_pays_creditors_are_paid_and_the_house_keeps_the_assets(desk):
    buy(desk)
    delay(desk)
    desk.go_to(WEDNESDAY, "12:00")
    desk["72"].post("restrictions/", account=BUYER)

    desk.go_to(WEDNESDAY, "18:30:01")

    assert pick(desk.house.rows("payments/"), "participant", "status") == [
        ("3", "paid"),
        ("72", "defaulted"),
    ]
    assert (desk.held(BUYER), desk.fines("amount")) == ({}, ["20000.00"])
    (kept,) = desk.house.rows("withholdings/", status="kept")
    desk.act(None, "payments", desk["72"].rows("payments/")[0], "confirm")
    desk.act(None, "withholdings", kept, "dispose", reason="The member has paid")
    assert (desk.held(BUYER), len(desk.fines())) == ({"2101-6": 200_000}, 1)


@pytest.mark.rule("STL-44", "STL-45", "STL-46")
@pytest.mark.parametrize(
    ("lifters", "holder"), [([], "72-error"), (["72"], "8-error"), (["72", "8"], "8-5")]
)
def test_restricted_assets_go_to_the_first_restrictor_that_does_not_lift(chain, lifters, holder):
    buy(chain, 100, "8-5")
    chain.go_to(WEDNESDAY, "14:45")
    with refused("STL-44"):
        chain["3"].post("restrictions/", non_payer="8")
    made = {
        "8": chain["8"].post("restrictions/", account="8-5"),
        "72": chain["72"].post("restrictions/", non_payer="8"),
    }
    chain.go_to(WEDNESDAY, "14:45:01")
    with refused("STL-44"):
        chain["8"].post("restrictions/", account="8-5")
    chain.go_to(WEDNESDAY, "18:30")
    assert chain.house.rows("holdings/") == []

    for lifter in lifters:
        chain.act(lifter, "restrictions", made[lifter], "lift")
    chain.go_to(WEDNESDAY, "18:30:01")

    assert pick(chain.house.rows("holdings/"), "account", "quantity") == [(holder, 100)]
    with refused("STL-45"):
        chain.act("8", "restrictions", made["8"], "lift")


@pytest.mark.rule("STL-6", "STL-93")
def test_a_banks_members_are_not_netted_and_a_stopped_banks_clients_name_another(desk):
    for code in ("1", "2"):
        desk.house.post("banks/", code=code, name=f"Banco {code}")
    for member in ("3", "72"):
        desk[member].post("bank-clients/", bank="1")
    buy(desk, 100)
    assert pick(
        desk.house.get("bank-balances/", settlement_date=WEDNESDAY)["results"],
        "bank",
        "pays",
        "receives",
    ) == [("1", "1000.00", "1000.00")]

    desk.house.post("banks/1/stop/", reason="Intervention")
    desk.go_to(WEDNESDAY, "14:30")

    assert (desk["72"].events("payment.ordered"), len(desk["72"].events("bank.stopped"))) == ([], 1)
    with refused("STL-93"):
        desk["72"].post("bank-clients/", bank="1")
    desk["72"].post("bank-clients/", bank="2")
    delay(desk, 10, bank="2")
    desk.go_to(WEDNESDAY, "15:00")
    assert (
        pick(desk["72"].events("payment.ordered"), "bank"),
        desk["72"].rows("payments/")[0]["paid_at"],
    ) == (["2"], at(WEDNESDAY, "15:00"))


@pytest.mark.rule("OFC-41")
def test_the_house_postpones_the_creditors_window(desk):
    buy(desk, 100)
    route = f"settlement-days/{WEDNESDAY}/postpone/"
    with refused("OFC-41"):
        desk.house.post(route, until=at(WEDNESDAY, "18:31"), reason="Recovery plan")

    desk.house.post(route, until=at(WEDNESDAY, "17:00"), reason="Recovery plan")

    desk.go_to(WEDNESDAY, "16:59:59")
    assert desk.held(BUYER) == {}
    desk.go_to(WEDNESDAY, "17:00")
    assert desk.held(BUYER) == {"2101-6": 100}


@pytest.mark.rule("STL-34", "STL-35", "STL-94")
@pytest.mark.parametrize(
    ("deposit", "left", "returned"), [("600.00", "-400.00", "0.00"), ("1200.00", "0.00", "200.00")]
)
def test_what_an_investor_deposits_in_its_cel_leaves_the_chains_balances(
    chain, deposit, left, returned
):
    special = chain["8"].post("special-accounts/", account="8-5")
    buy(chain, 100, "8-5")
    with refused("STL-94"):
        chain.act(None, "special-accounts", special, "deposit", amount=deposit)
    chain.go_to(WEDNESDAY, "13:45")
    chain.act(None, "special-accounts", special, "deposit", amount=deposit)
    chain["72"].post("restrictions/", non_payer="8")
    chain.go_to(WEDNESDAY, "13:45:01")
    with refused("STL-34"):
        chain.act(None, "special-accounts", special, "deposit", amount="1.00")
    is_paid = left == "0.00"
    with refused("STL-35") if is_paid else nullcontext():
        chain["8"].post("restrictions/", account="8-5")

    chain.go_to(WEDNESDAY, "16:00")

    assert (
        chain.balances(WEDNESDAY, "participant")["8"],
        chain.balances(WEDNESDAY, "member")["72"],
    ) == (left, left)
    assert (pick(chain["8"].rows("special-payments/"), "returned"), bool(chain.held("8-5"))) == (
        [returned],
        is_paid,
    )


@pytest.mark.rule("STL-34", "STL-37")
@pytest.mark.parametrize(("vetoed", "participants"), [(False, "0.00"), (True, "1000.00")])
def test_a_vetoed_credit_comes_through_the_participant_whose_celp_takes_it(
    chain, vetoed, participants
):
    for caller, code in ((chain["8"], "8"), (chain.house, "72")):
        with refused("STL-37"):
            caller.post("special-accounts/", participant=code)
    chain.house.post("special-accounts/", participant="8")
    special = chain["8"].post("special-accounts/", account="8-5")
    chain.deposit("8-5", 100)
    chain.trade(SELLER, "8-5", 100)
    chain.go_to(WEDNESDAY, "12:00")

    if vetoed:
        chain.act("8", "special-accounts", special, "veto")
    chain.go_to(WEDNESDAY, "16:00")

    assert (
        chain.balances(WEDNESDAY, "participant")["8"],
        chain.balances(WEDNESDAY, "member")["72"],
    ) == (participants, "0.00")


@pytest.mark.rule("STL-36")
def test_who_may_have_a_cel_and_how_it_closes(chain):
    with refused("STL-36"):
        chain["72"].post("special-accounts/", account=BUYER, admitted=True)
    admitted, funds = (
        chain.house.post("special-accounts/", account=BUYER, admitted=True),
        chain["8"].post("special-accounts/", account="8-5"),
    )

    assert chain.act("8", "special-accounts", funds, "close")["closes_on"] == march(9)
    with refused("STL-36", "idle"):
        chain.act(None, "special-accounts", admitted, "close")
    SpecialAccount.objects.update(last_used_on=date(2025, 12, 1))
    assert chain.act(None, "special-accounts", admitted, "close")["closes_on"] == TUESDAY
