"""Remuneration, fees, tax and statements. The figures are the rulebook's examples."""

import io
from decimal import Decimal
from fractions import Fraction

import pytest
from django.test import Client
from pypdf import PdfReader

from clearing.lending.domain import charges, statements
from clearing.lending.models import IncomeStatement
from clearing.registry.models import Account
from tests.support.callers import pick, problem, refused
from tests.support.desk import march
from tests.support.lending import (
    BOND_FUND,
    BORROWER,
    D1,
    ETF,
    LENDER,
    LENDER_KEPT,
    MATURITY,
    REGISTERED,
)
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at


def paid(desk, account):
    return pick(
        desk.house.rows("cash-entries/", account=account), "kind", "settlement_date", "amount"
    )


@pytest.mark.rule("LND-46", "LND-44", "ACC-44")
@pytest.mark.long
def test_a_registered_loan_settles_in_the_net_balance_of_its_maturity(desk):
    loan = desk.lend(quantity=10_000)
    assert pick(
        desk["3"].get(f"loans/{loan['id']}/accrual/", date=MATURITY),
        "business_days",
        "post_trading_rate",
    ) == (24, "1.05")

    desk.go_to(MATURITY, "09:00")
    assert desk.instructions(BORROWER, MATURITY) == [("2101-6", "debit", 10_000)]
    desk.go_to(MATURITY, "16:00")

    assert paid(desk, BORROWER) == [
        ("lending_remuneration", MATURITY, "-833.55"),
        ("lending_fee", MATURITY, "-252.80"),
    ]
    assert desk.balances(MATURITY, "member") == {"3": "833.55", "72": "-1086.35"}
    assert (desk.loans(), desk.held(LENDER), desk.held(BORROWER)) == (
        [(10_000, "settled")],
        {"2101-6": 10_000},
        {},
    )


@pytest.mark.rule("LND-43", "LND-42")
def test_the_published_remuneration_on_the_day_befores_average(desk):
    desk.house.post(
        "prices/", instrument="WEGE3", date="2026-02-27", close="21.00", average="20.00"
    )
    desk.price("WEGE3", MONDAY, "30.00")
    loan = desk.lend(quantity=100, rate="0.20")

    assert pick(
        desk["72"].get(f"loans/{loan['id']}/accrual/", date=march(31)),
        "business_days",
        "remuneration",
    ) == (21, "0.33")


@pytest.mark.rule("LND-43")
def test_a_whole_year_earns_exactly_the_rate():
    assert charges.remuneration(Fraction(254_000), Decimal("3.5"), 252) == Decimal("8890.00")
    assert charges.remuneration(Fraction(10**15), Decimal("21"), 126) == 10**14


@pytest.mark.rule("LND-45")
@pytest.mark.parametrize(
    ("terms", "rates"),
    [
        ({"modality": D1, "rate": "0.01"}, ("0.0025", "0.0225")),
        ({"modality": D1, "rate": "2"}, ("0.04", "0.36")),
        ({"modality": D1, "rate": "50"}, ("0.07", "0.63")),
        ({"modality": D1, "rate": "0.01", "counter_account": "3-1001"}, ("0.006", "0.044")),
        ({"modality": D1, "rate": "2", "counter_account": "3-1001"}, ("0.05", "0.36")),
        ({"modality": D1, "rate": "50", "counter_account": "3-1001"}, ("0.10", "0.85")),
        ({"modality": REGISTERED, "rate": "0.01"}, ("0.00", "0.05")),
        ({"modality": REGISTERED, "rate": "50"}, ("0.00", "1.20")),
        ({"modality": ETF, "rate": "50"}, ("0.00", "1.50")),
    ],
)
def test_fees_follow_the_rate_between_the_published_floors_and_caps(fund, terms, rates):
    offer = fund.offer(**terms)
    (loan,) = offer["loans"] or fund.take(offer, "72-1001")["loans"]

    assert (
        pick(fund.house.get(f"loans/{loan}/accrual/"), "trading_rate", "post_trading_rate") == rates
    )


@pytest.mark.rule("LND-45")
def test_a_loan_keeps_the_fees_of_its_start(desk):
    flat = {
        f"{fee}_{name}": "1"
        for fee in ("trading", "post_trading")
        for name in ("share", "floor", "cap")
    }
    old = desk.lend()
    with problem(400, "valid_from"):
        desk.house.post("lending-fees/", tariff=REGISTERED, valid_from=MONDAY, **flat)
    desk.house.post("lending-fees/", tariff=REGISTERED, valid_from=TUESDAY, **flat)
    desk.go_to(TUESDAY, "10:00")

    assert [
        desk.house.get(f"loans/{each['id']}/accrual/")["post_trading_rate"]
        for each in (old, desk.lend())
    ] == ["1.05", "1.00"]


def test_a_statement_prints_a_name_as_it_is_written(desk):
    name = "Zoë D\u2019Ávila Łukasiewicz Nguyễn"
    desk["3"].patch(f"investors/{desk.document(11)}/", name=name)
    account = Account.objects.get(code=LENDER)
    statement = IncomeStatement(participant=account.participant, investor=account.investor)

    desk.set("venue.name", "Bolsa do Paraná")

    pdf = statements.write("Income", statement, [["a", "b", "c"]], None)

    text = PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert (name in text, text.startswith("Bolsa do Paraná")) == (True, True)


def download(caller, statement, **body):
    answer = Client().post(
        f"/api/v1/income-statements/{statement['id']}/file/",
        body,
        "application/json",
        headers={"Authorization": f"Bearer {caller.token}"},
    )
    return PdfReader(io.BytesIO(answer.getvalue()))


@pytest.mark.rule("LND-47", "LND-101")
@pytest.mark.parametrize("start", [at("2026-12-28", "10:00")])
@pytest.mark.long
def test_a_lender_is_paid_net_of_tax_and_gets_its_statement_when_its_period_ends(desk):
    desk.set("lending.tax_individual", "22.5")
    desk["3"].post("investors/", document="11222333000181", name="Indústria 漢")
    desk["3"].post("accounts/", number="50", investor="11222333000181")
    desk["3"].post("statement-choices/", investor="11222333000181", medium="printed")
    desk.deposit("3-50", 10_000)
    for lender in (LENDER, "3-50"):
        desk.settle(desk.lend(lender=lender, quantity=10_000, maturity="2027-02-01"))

    desk.go_to("2026-12-31", "23:59:59")
    assert desk["3"].rows("income-statements/") == []
    desk.go_to("2027-01-01", "00:00")

    # 254,000 x (1.035 ^ (1 / 252) - 1) is 34.6767.
    assert paid(desk, LENDER) == [
        ("lending_remuneration", "2026-12-29", "34.67"),
        ("income_tax", "2026-12-29", "-7.80"),
    ]
    person, company = desk["3"].rows("income-statements/")
    assert pick([person, company], "first_day", "last_day", "net", "medium") == [
        ("2026-01-01", "2026-12-31", "26.87", "electronic"),
        ("2026-10-01", "2026-12-31", "34.67", "printed"),
    ]
    assert desk["72"].rows("income-statements/") == []
    with refused("LND-101"):
        desk.act("3", "income-statements", person, "file")
    # Private use, invisible throughout, of two writing directions, and over 127 bytes.
    for unfit in ("secret\ue000", "\u00ad" * 6, "secret\u05d0", "語" * 43):
        with problem(400, "A PDF cannot take this password"):
            desk.act("3", "income-statements", person, "file", password=unfit)
    assert download(desk["3"], person, password="ação 語語").decrypt("ação 語語")
    sealed = download(desk["3"], person, password="her own word")
    assert (bool(sealed.decrypt("another word")), bool(sealed.decrypt("her own word"))) == (
        False,
        True,
    )
    assert "34.67 7.80 26.87" in sealed.pages[0].extract_text()
    assert "Indústria" in download(desk["3"], company).pages[0].extract_text()


@pytest.mark.rule("LND-54")
@pytest.mark.long
def test_an_etf_loan_takes_its_lots_along_and_brings_them_back(others, fund):
    def lots():
        return sorted(
            pick(fund.house.rows("etf-lots/"), "price", "quantity", "account", "loan"), key=str
        )

    for day, price in (("2025-01-10", "90.00"), ("2025-06-10", "95.00")):
        fund["3"].post(
            "etf-lots/", account=LENDER, asset=BOND_FUND, acquired_on=day, price=price, quantity=600
        )
    loan = fund.lend(ETF, borrower="72-1001")
    assert lots() == [
        ("90.00", 600, LENDER, loan["id"]),
        ("95.00", 200, LENDER, None),
        ("95.00", 400, LENDER, loan["id"]),
    ]

    fund.go_to(TUESDAY, "10:00")
    fund["90"].patch(f"accounts/{LENDER_KEPT}/", lot_order="lifo")
    fund.agree("loan-changes", fund.change(loan, "3", deposit_account=LENDER_KEPT))
    renewed = fund.renew(loan)["new_loan"]
    fund.settle({"id": renewed}, quantity=500)
    fund.go_to(WEDNESDAY, "16:00")

    assert lots() == [
        ("90.00", 100, LENDER_KEPT, None),
        ("90.00", 500, LENDER_KEPT, renewed),
        ("95.00", 200, LENDER, None),
        ("95.00", 400, LENDER_KEPT, None),
    ]
    assert fund.held(LENDER_KEPT, BOND_FUND) == {"2101-6": 500}
