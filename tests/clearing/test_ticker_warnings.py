"""A ticker that disagrees with its terms is accepted with a warning, by every way in."""

from io import StringIO

import pytest
from django.core.management import load_command_class

from clearing.registry import rules
from clearing.registry.services.instruments import price_set
from marketops import warnings
from marketops.imports import working
from matching.services.orders import order_enter
from tests.support.callers import pick
from tests.support.files import cotahist, quote, table
from tests.support.openapi import document, faults

APRIL_CALL_IN_MARCH = {
    **{"symbol": "WEGED100", "kind": "option", "underlying": "WEGE3", "right": "call"},
    **{"strike": "10.00", "expiry": "2026-03-20"},
}
SAID = "The ticker WEGED100 gives another expiry than 2026-03-20."


def cited(answer):
    return pick(answer.get("warnings", []), "rule")


def future(market, symbol, expiry, **terms):
    return market.house.post(
        "instruments/", symbol=symbol, kind="future", expiry=expiry, multiplier="1", **terms
    )


@pytest.mark.rule("MKT-29")
def test_each_month_has_its_letter_in_a_futures_ticker(market):
    for month, letter in enumerate("FGHJKMNQUVXZ", 1):
        assert "warnings" not in future(market, f"WDO{letter}27", f"2027-{month:02}-10")
        assert cited(future(market, f"DOL{letter}27", f"2027-{month % 12 + 1:02}-10")) == ["MKT-29"]


@pytest.mark.rule("MKT-29")
@pytest.mark.parametrize(
    ("symbol", "expiry", "underlying", "warned"),
    [
        ("WDOJ27", "2026-04-01", None, True),
        ("DI1F41", "2041-01-02", None, False),
        ("DI1F41", "2040-01-02", None, True),
        ("WDOA26", "2026-04-01", None, True),  # no month has this letter
        ("WDOJ6", "2026-04-01", None, True),
        ("WEGEOJ26", "2026-04-17", "WEGE3", False),
        ("WEGEOK26", "2026-04-17", "WEGE3", True),
        ("WEGJ26", "2026-04-17", "WEGE3", True),  # a stock future has a longer root
        ("PETRPJ26", "2026-04-17", "WEGE3", True),
    ],
)
def test_a_futures_ticker_gives_its_root_and_its_year(market, symbol, expiry, underlying, warned):
    made = future(market, symbol, expiry, underlying=underlying)

    assert (made["expiry"], cited(made)) == (expiry, ["MKT-29"] * warned)


@pytest.mark.rule("MKT-38")
@pytest.mark.parametrize(("right", "letters"), [("call", "ABCDEFGHIJKL"), ("put", "MNOPQRSTUVWX")])
def test_each_month_has_its_letter_in_an_options_ticker(market, right, letters):
    for month, letter in enumerate(letters, 1):
        # The digits are a label: the strike is 10.00.
        fitting = market.add_option(f"WEGE{letter}7", right=right, expiry=f"2027-{month:02}-15")
        late = market.add_option(
            f"WEGE{letter}123", right=right, expiry=f"2027-{month % 12 + 1:02}-15"
        )
        assert (cited(fitting), cited(late)) == ([], ["MKT-38"])


@pytest.mark.rule("MKT-38")
@pytest.mark.parametrize("symbol", ["WEGEC", "WEGEC1000", "WEGEY100", "WEGC100", "PETRC100"])
def test_an_options_ticker_is_its_issuer_a_letter_and_up_to_three_digits(market, symbol):
    assert cited(market.add_option(symbol)) == ["MKT-38"]


@pytest.mark.rule("MKT-39")
@pytest.mark.parametrize(
    ("symbol", "expiry", "warned"),
    [
        # March 2026 starts on a Sunday.
        ("WEGEC10A2", "2026-03-09", False),
        ("WEGEC10B5", "2026-03-31", False),
        ("WEGEC10C1", "2026-03-04", False),
        ("WEGEC10D3", "2026-03-19", False),
        ("WEGEC10E4", "2026-03-27", False),
        ("WEGEC10W2", "2026-03-13", False),
        ("WEGEC10B2", "2026-03-11", True),  # another weekday
        ("WEGEC10B2", "2026-03-17", True),  # another week
        ("WEGEC10B2", "2026-04-14", True),  # another month
        ("WEGEC10E5", "2026-03-27", True),  # March has four Fridays
        ("WEGEC10F2", "2026-03-13", True),
        ("WEGEC10B6", "2026-03-31", True),
        # Holidays bring it forward: Good Friday, Labour Day and New Year's Day.
        ("WEGED10W1", "2026-04-02", False),
        ("WEGEE10W1", "2026-04-30", False),
        ("WEGEA10W1", "2026-12-30", False),
    ],
)
def test_a_weeklys_ticker_gives_its_day(market, symbol, expiry, warned):
    assert cited(market.add_option(symbol, expiry=expiry)) == ["MKT-39"] * warned


@pytest.mark.rule("MKT-39")
def test_w_stands_for_the_weekday_of_the_monthly_series(market):
    market.house.post("instruments/", symbol="IBOV", kind="index")
    market.add_option("IBOVD100", underlying="IBOV", expiry="2026-04-15")

    wednesday = market.add_option("IBOVC10W2", underlying="IBOV", expiry="2026-03-11")
    friday = market.add_option("IBOVC11W2", underlying="IBOV", expiry="2026-03-13")

    assert (cited(wednesday), cited(friday)) == ([], ["MKT-39"])


def test_a_repeat_has_the_warnings_and_a_reading_has_none(market):
    first, again = (
        market.house.send("POST", "instruments/", APRIL_CALL_IN_MARCH, Idempotency_Key="k")
        for _ in range(2)
    )

    assert (first.status, first.body["warnings"]) == (201, [{"rule": "MKT-38", "detail": SAID}])
    assert (again.body, again.headers["Idempotent-Replayed"]) == (first.body, "true")
    assert "warnings" not in market.house.get("instruments/WEGED100/")
    described = document()["components"]["schemas"]["Instrument"]["properties"]["warnings"]
    assert faults(first.body["warnings"], described) == []
    assert faults([{"rule": "MKT-38"}], described)


@pytest.mark.parametrize("address", ["/instruments/new/", "/admin/registry/instrument/do/create/"])
def test_staff_are_shown_the_warning(market, sign_in, address):
    page = sign_in("ana").post(address, APRIL_CALL_IN_MARCH, follow=True)

    assert f"Warning: {SAID} (MKT-38)" in page.text


QUOTES = cotahist(
    quote("CAJU3"),
    quote("CAJUC10", "070", strike=1000, expiry="20260320"),
    quote("CAJUD10", "070", strike=1000, expiry="20260320"),
    quote("CAJUC11", "080", strike=1100, expiry="20260320"),
)


@pytest.mark.rule("MKT-38")
def test_an_imports_report_keeps_its_warnings(empty_market, sign_in):
    house = empty_market.house
    job = house.upload(QUOTES, "import-jobs/", dry_run=True)
    working.run_waiting()

    report = house.upload(QUOTES)

    assert pick(report["warnings"], "detail") == [
        "The ticker CAJUD10 gives another expiry than 2026-03-20.",
        "In CAJUC11 the fifth letter gives the other right: calls are A to L, puts M to X.",
    ]
    assert house.get(f"imports/{report['id']}/")["warnings"] == report["warnings"]
    assert house.get(f"import-jobs/{job['id']}/")["warnings"] == report["warnings"]
    assert "Warning: The ticker CAJUD10" in sign_in("ana").get(f"/import-jobs/{job['id']}/").text


def test_the_import_command_prints_them(empty_market, tmp_path):
    (tmp_path / "quotes.txt").write_bytes(QUOTES)
    said = StringIO()
    command = type(load_command_class("marketops", "import"))(stdout=said, stderr=StringIO())
    unset = dict.fromkeys(("kind", "asset", "calendar", "dry_run", "create_missing"))

    command.work(file=tmp_path / "quotes.txt", **unset)

    assert "Warning: The ticker CAJUD10 gives another expiry" in said.getvalue()


@pytest.fixture
def warning_from(monkeypatch):
    def make_it_warn(operation):
        service = operation.service

        def warns(**arguments):
            warnings.warn(rules.MKT_29, "Odd.")
            return service(**arguments)

        monkeypatch.setitem(vars(operation), "service", warns)

    return make_it_warn


def test_a_warning_outlasts_a_pending_answer(market, loop, warning_from):
    warning_from(order_enter)
    order = market.terms("3", "buy", 100, "10.00")

    loop.stopped = True
    first = market["3"].send("POST", "orders/", order, Idempotency_Key="k")
    loop.stopped = False
    again = market["3"].send("POST", "orders/", order, Idempotency_Key="k")

    assert [(each.status, cited(each.body)) for each in (first, again)] == [
        (202, ["MKT-29"]),
        (201, ["MKT-29"]),
    ]


def test_a_tables_warnings_name_their_lines_and_the_rest_are_counted(market, warning_from):
    warning_from(price_set)
    rows = [
        f"WEGE3,{year}-01-0{day},10.00,10.00" for year in range(1990, 2020) for day in range(1, 8)
    ]

    found = market.house.upload(table("instrument,date,close,average", *rows))["warnings"]

    assert pick(found[:2], "detail") == ["Line 2: Odd.", "Line 3: Odd."]
    assert pick(found[200:], "detail") == ["Warnings under this rule that are not listed: 10."]
