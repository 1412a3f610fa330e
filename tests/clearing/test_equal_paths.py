"""Where SQL over sets and Python over one row both apply a rule, they give the same result.

The two ways to allocate a file's rows are compared in test_desk.py.
"""

from collections import Counter
from contextlib import contextmanager
from datetime import date
from itertools import product

import pytest
from django.db import transaction

from clearing.allocation import hooks
from clearing.allocation.domain import limits
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation
from clearing.allocation.rules.capture import ALC_2
from clearing.custody.models import Obligation
from clearing.registry.domain import open_business, products, size_limits
from clearing.registry.domain.instruments import draft
from clearing.registry.models import Account, Instrument
from clearing.registry.models.products import PRODUCTS
from clearing.registry.queries import category_of
from clearing.settlement.domain import upcoming_deliveries
from marketops.db import sql
from marketops.demo.cast import invented_cnpj
from marketops.problems import Refused
from marketops.timekeeping import clock
from tests.support.accounts import ABROAD, LINKED, MASTER, RESIDENT
from tests.support.callers import pick
from tests.support.desk import ANA, BRUNO, CALL, CARLA, FUTURE, NIGHT, march
from tests.support.lending import LendingDesk
from tests.support.market import MONDAY, TUESDAY

HEADER = "instrument,number,price,quantity,buy_account,sell_account"
PART = ("trade__number", "side", "account__code", "deposit_account", "schedule", "due_at", "held")
OWED = ("kind", "account", "deposit_account", "asset", "carteira", "quantity", "amount", "batch")


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def books():
    """Every live part, with its obligation."""
    owed = (f"obligation__{name}" for name in (*OWED, "settlement_date", "carrier"))
    return Counter(Allocation.objects.filter(live=True).values_list(*PART, *owed))


def by_rest_and_by_file(market, trades):
    with undone():
        for number, (symbol, buyer, seller) in enumerate(trades):
            market.serial = iter([number])
            market.trade(buyer, seller, 100, "10.01", symbol)
        by_rest = books()
    rows = (f"{s},{number},10.01,100,{b},{v}" for number, (s, b, v) in enumerate(trades))
    market.house.upload("\n".join([HEADER, *rows]).encode())
    return by_rest, books()


def add_products(market):
    market.add_option()
    market.add_option("WEGEC101", expiry=MONDAY)
    for symbol, kind, terms in (
        ("IBOV", "index", {}),
        (FUTURE, "future", {"expiry": march(18), "multiplier": "0.2", "underlying": "IBOV"}),
        ("WEGEOH26", "future", {"expiry": march(18), "multiplier": "1", "underlying": "WEGE3"}),
        ("WEGE3F", "odd_lot", {}),
        ("DEBT11", "debenture", {}),
        ("DEBT12", "debenture", {"settlement_mode": "same_day"}),
    ):
        market.house.post("instruments/", symbol=symbol, kind=kind, **terms)
    return ["WEGE3", CALL, "WEGEC101", FUTURE, "WEGEOH26", "WEGE3F", "DEBT11", "DEBT12"]


@pytest.mark.rule("BOV-50")
def test_a_related_persons_trade_at_another_broker_goes_to_the_error_account_by_file_too(market):
    market.add_share("VALE3", venue="bovespa")
    market.open("3-11", 11)
    market["72"].post("related-persons/", investor=market.document(11), relation="staff")

    by_rest, by_file = by_rest_and_by_file(
        market, [("VALE3", "3-11", "72-1001"), ("WEGE3", "3-11", "72-1001")]
    )

    assert by_file == by_rest
    bought = market.house.rows("allocations/", side="buy")
    assert dict(pick(bought, "instrument", "account")) == {"VALE3": "3-error", "WEGE3": "3-11"}


def test_a_file_obeys_a_venues_check_that_does_not_say_what_it_watches(market, monkeypatch):
    def check(account, instrument):
        if account.code == "3-1002":
            raise Refused(ALC_2, "Not here.")

    monkeypatch.setattr(hooks, "VENUE_CHECKS", [lambda: check])
    trades = [("WEGE3", "3-1001", "72"), ("WEGE3", "3-1002", "72")]

    by_rest, by_file = by_rest_and_by_file(market, trades)

    assert by_file == by_rest
    assert {each[2] for each in by_file} == {"3-1001", "3-error", "72-capture"}


@pytest.mark.long
def test_a_file_captures_every_kind_of_account_and_product_as_rest_does(accounts):
    symbols = add_products(accounts)
    changes = [
        {"status": "suspended"},
        {"status": "partly_suspended"},
        {"barred_markets": ["options"]},
        {"barred_assets": ["WEGE3"]},
    ]
    for person, change in enumerate(changes, 41):
        accounts.house.patch(f"accounts/{accounts.open(f'3-{person}', person)}/", **change)
    accounts.open("8-21", 21)
    accounts.link("optional_custodian", RESIDENT, "8-21")
    codes = ["3", *Account.objects.filter(participant__code="3").values_list("code", flat=True)]
    # Each account buys half of the products, and sells the others.
    trades = [
        (symbol, *(code, "72-1001")[:: (1, -1)[place % 2]])
        for (place, symbol), code in product(enumerate(symbols), codes)
    ]

    by_rest, by_file = by_rest_and_by_file(accounts, trades)

    assert by_file == by_rest
    assert by_file.total() == 2 * len(trades)


def test_capture_gives_the_obligation_that_allocation_would(back_office):
    symbols = add_products(back_office)
    back_office.open("3-11", 11)
    with undone():
        for symbol in symbols:
            back_office.serial = iter([1])
            back_office.allocate(back_office.part("3", instrument=symbol), ("3-11", 100))
        allocated = books()

    for symbol in symbols:
        back_office.serial = iter([1])
        back_office.trade("3-11", "72-1001", 100, instrument=symbol)

    assert books() == allocated
    assert allocated.total() == 2 * len(symbols)


def test_the_sweep_leaves_a_part_as_allocating_it_to_the_error_account_would(back_office):
    parts = [back_office.part("3", instrument=symbol) for symbol in add_products(back_office)]
    back_office.add_broker("8", accounts=())
    with undone():
        for part in parts:
            back_office.allocate(part, ("3-error", 100))
        by_hand = books()

    back_office.go_to(TUESDAY, "15:00:01")

    assert books() == by_hand


@pytest.mark.parametrize("time", ["10:30", "18:59"])
def test_a_waiting_parts_stored_limit_is_the_one_that_a_request_meets(accounts, time):
    accounts.set("allocation.resident_cash_cut_off", "19:15")
    accounts.go_to(MONDAY, time)
    in_capture, in_master = accounts.part("3")["id"], accounts.part(MASTER)["id"]

    def stored_and_met(key, code):
        work = UnitOfWork(clock.now())
        (part,) = work.lock(Allocation.objects.filter(pk=key))
        source, account = work.account(part).type, Account.objects.get(code=code)
        return part.due_at, limits.to_allocate(work, part, source, account).at

    pairs = [stored_and_met(in_capture, RESIDENT), stored_and_met(in_master, LINKED)]
    accounts.go_to(MONDAY, "20:31")
    pairs.append(stored_and_met(in_capture, ABROAD))

    assert [stored for stored, _met in pairs] == [met for _stored, met in pairs]


def test_sql_and_python_name_the_same_delivered_asset(market):
    asset, today = Instrument.objects.get(), date.fromisoformat(MONDAY)
    made = Instrument.objects.bulk_create(
        draft(kind.upper(), kind, today, underlying=asset) for kind in PRODUCTS
    )

    found = dict(
        sql.rows(f"SELECT id, {products.TRADED_ASSET_ID} FROM registry_instrument instrument")
    )

    assert [found[each.pk] for each in made] == [each.asset_id for each in made]
    assert {each.kind for each in made if each.asset_id == asset.pk} == {
        *("odd_lot", "midpoint", "rfq", "block"),
        "exercise",
        "loan",
    }


def test_sql_and_python_count_the_same_units(desk, monkeypatch):
    monkeypatch.setattr(open_business, "KINDS", [])
    desk.house.post("instruments/", symbol="DOLH26", kind="future", expiry=march(20), multiplier=50)
    desk.add_option("DOLC5000", underlying="DOLH26", expiry=march(19))
    symbols = {"WEGE3": 1, FUTURE: 1, "DOLH26": 50, "DOLC5000": 50}

    for symbol, multiplier in symbols.items():
        desk.trade(BRUNO, ANA, 7, instrument=symbol)
        parts = Allocation.objects.filter(instrument__symbol=symbol, side="buy")
        in_sql = open_business.Business("Parts", Allocation.objects.all).units(parts)
        assert in_sql == size_limits.units_of(parts.get().instrument, 7) == 7 * multiplier


def test_sql_and_python_give_an_investor_the_same_category(market):
    document = invented_cnpj(0)
    for code, category in (("3", "non_financial"), ("72", "investment_club")):
        market[code].post("investors/", document=document, name="Client", category=category)
        market[code].post("accounts/", number="11", investor=document)
    statement = f"""
        SELECT code, coalesce({category_of("account", "investor")}, 'institutional')
        FROM registry_account account LEFT JOIN registry_investor investor
            ON investor.id = coalesce(investor_id, undisclosed_investor_id)
    """

    found = dict(sql.rows(statement))

    assert found == {each.code: each.category for each in Account.objects.all()}
    assert (found["3-11"], found["72-11"]) == ("non_financial", "investment_club")


@pytest.mark.long
def test_the_forecast_has_the_deliveries_that_day_end_then_makes(desk):
    desk.price("WEGE3", "2026-02-27", "11.00")
    desk.add_option("WEGEO120", right="put", strike="12.00")
    desk.add_option("WEGEC120", strike="12.00")
    desk.deposit(ANA, 1000)
    LendingDesk(desk.market).lend(maturity=march(20))
    desk.forward(BRUNO, CARLA, 300, "11.00")
    desk.write(CARLA, 500)
    desk.write(BRUNO, 200, ANA, "WEGEO120")
    desk.write(ANA, 900, symbol="WEGEC120")
    desk.go_to(march(19), "12:00")
    desk.price("WEGE3", march(20), "11.00")
    keys = upcoming_deliveries.keys(clock.now(), date(2026, 3, 24))
    foreseen = Counter()
    for account, asset, carteira, day, side, rest in sql.rows(upcoming_deliveries.DELIVERIES, keys):
        foreseen[account, asset, carteira, day] += rest if side == "credit" else -rest

    desk.go_to(march(20), NIGHT)

    made = Counter()
    for each in Obligation.objects.filter(kind__in=["loan_return", "forward", "exercise"]):
        place = each.deposit_account_id or each.account_id, each.asset_id, each.carteira
        made[*place, each.settlement_date] += each.quantity
    assert made == foreseen
    assert len(made) == 6
