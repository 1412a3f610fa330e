"""A fixed-rate bond's price, and ANBIMA's file."""

import pytest

from tests.support.bonds import BILL
from tests.support.callers import pick, problem
from tests.support.files import table

HEADER = "Titulo@Data Referencia@Codigo SELIC@Data Vencimento@Tx. Indicativas@PU"


def quote(desk, bond=BILL, **query):
    return desk["3"].get(f"bond-prices/{bond}/", **query)


@pytest.mark.parametrize(
    ("bond_type", "maturity", "day", "rate", "price"),
    [
        # The Treasury's own worked examples, in its "Metodologia de cálculo dos títulos públicos".
        ("LTN", "2010-07-01", "2008-05-21", "14.36", "753.315323"),
        ("NTN-F", "2014-01-01", "2008-05-21", "13.66", "903.075616"),
        # At no interest, what is still to be paid. A coupon is gone on its own day.
        ("NTN-F", "2027-01-01", "2026-06-30", "0", "1097.617700"),
        ("NTN-F", "2027-01-01", "2026-07-01", "0", "1048.808850"),
    ],
)
def test_the_price_on_other_days(bonds, bond_type, maturity, day, rate, price):
    bond = bonds.add_bond(bond_type, maturity, price=None)
    assert quote(bonds, bond, date=day, rate=rate)["price"] == price
    assert float(quote(bonds, bond, date=day, price=price)["rate"]) == float(rate)


def test_a_price_counts_the_days_on_which_only_banks_open(bonds):
    # 23, 24, 28, 29, 30 and 31 December.
    assert quote(bonds, date="2026-12-23", rate="15")["business_days"] == 6


def test_what_cannot_be_priced_is_refused_with_its_cause(bonds):
    with problem(400, "matured on 2027-01-01"):
        quote(bonds, date="2027-01-01", rate="14")
    with problem(400, "rate"):
        quote(bonds)
    with problem(400, "No rate gives"):
        quote(bonds, price="5000")
    with problem(409, "follows an index"):
        quote(bonds, bonds.add_bond("LFT", "2030-03-01"), rate="0.1")
    with problem(404):
        quote(bonds, "WEGE3", rate="14")


def test_a_rate_is_enough_for_a_days_price(bonds):
    bill = bonds.add_bond("LTN", "2026-04-01", price=None)
    price = bonds.house.post(
        "prices/", instrument=bill, date="2026-02-06", settlement_rate="14.714"
    )
    assert pick(price, "close", "average") == ("980.58076", "980.58076")


def test_the_file_may_lack_a_rate_a_price_or_a_known_type(bonds):
    report = bonds.house.upload(
        table(
            *("ANBIMA", "", HEADER),
            "LTN@20260206@100000@20270101@--@890,5",
            "LFT@20260206@210100@20300301@-0,0306@18349,926305",
            "LTN@20260206@100000@20280101@--@--",
            "NTN-D@20260206@800000@20280101@5,1@1000,5",
        )
    )

    assert report["counts"] == {"instruments_created": 1, "prices_written": 2, "rows_set_aside": 2}
    stored = bonds.house.rows("prices/", date="2026-02-06")
    assert pick(stored, "instrument", "settlement_rate", "close") == [
        (BILL, None, "890.50"),
        ("LFT20300301", "-0.0306", "18349.926305"),
    ]


def test_a_price_that_is_far_from_its_rate_stops_the_whole_file(bonds):
    rows = ["LTN@20260206@1@20260701@14,2305@950,076302", "LTN@20260206@1@20260401@14,714@98,058"]
    with problem(400, "980.58076"):
        bonds.house.upload(table(HEADER, *rows))
    assert bonds.house.rows("instruments/", symbol="LTN20260701") == []
