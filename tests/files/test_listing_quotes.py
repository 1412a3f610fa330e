"""The option `list`: books for the instruments of a file of quotes."""

import pytest
from django.db import transaction

from marketops.imports import working
from marketops.records.models import AuditEntry
from marketops.venue.changes import UNDER_DUAL_CONTROL
from matching.models import Command, Listing, Snapshot
from tests.support.callers import pick, problem, refused
from tests.support.files import cotahist, quote, table
from tests.support.live import LiveVenue
from tests.support.market import TUESDAY

PEQI = {"isin": "BRPEQIACNOR1"}
# Each record has 300 units traded, so the dearest has the most money.
DAY = cotahist(
    quote("CAJU3", close=2000),
    quote("CAJU3F", "020", close=2001),
    quote("CAJUC200", "070", close=150, strike=2000, expiry="20260320"),
    quote("CAJUB200", "070", close=9000, strike=2000, expiry="20260227"),
    quote("CAJU3T", "030", close=2050, term="030"),
    quote("CAJU3M", "021", close=1990),
    quote("CAJU3L", "017", close=1000),
    quote("IBOV11", close=12_000_000, isin="BRIBOVINDM18"),
    quote("PEQI3", close=3000, **PEQI),
    quote("UMBUC100", "070", close=10, strike=1000, expiry="20260320", isin="BRUMBUACNOR1"),
    quote("ZERO3", close=0, isin="BRZEROACNOR1"),
)


def listed(market, *fields):
    rows = [each for each in market.house.rows("listings/") if each["instrument"] != "WEGE3"]
    return sorted(pick(rows, "instrument", *fields))


def about_listing(result):
    return {name: count for name, count in result["counts"].items() if "list" in name}


def test_all_lists_what_can_have_a_book_and_counts_the_rest_by_reason(market):
    result = market.house.upload(DAY, list="all")

    assert listed(market, "reference_price", "average_quantity") == [
        ("CAJU3", "20.00", 300),
        ("CAJU3F", "20.01", 300),
        ("CAJU3M", "20.00", 300),
        ("CAJUC200", "1.50", 300),
        ("PEQI3", "30.00", 300),
    ]
    reasons = ("expired", "forwards", "incomplete", "indices", "other_markets", "refused")
    assert about_listing(result) == {
        "listings_created": 5,
        "listings_unchanged": 0,
        **{f"not_listed_{reason}": 1 for reason in reasons},
    }
    assert "ZERO3 was not listed: A price must be above zero." in result["notes"]
    assert market.match("20.00", instrument="CAJU3")["status"] == "filled"
    assert market.match("1.50", instrument="CAJUC200")["status"] == "filled"


def test_a_number_takes_the_most_traded_that_can_have_a_book_and_leaves_listed_ones(market):
    market.add_share("PEQI3", price="7.00")

    first, again = (market.house.upload(DAY, list=2)["counts"] for _time in range(2))

    assert listed(market, "reference_price") == [("CAJU3F", "20.01"), ("PEQI3", "7.00")]
    assert pick([first, again], "listings_created", "listings_unchanged") == [(1, 1), (0, 2)]


def test_a_named_ticker_that_is_lacking_or_cannot_be_listed_refuses_the_file(market):
    with problem(400, "no price for 'NONE3'", "list"):
        market.house.upload(DAY, list="CAJU3,NONE3")
    with refused("ALC-1", "CAJUB200 expired on 2026-02-27", "CAJU3T is a forward"):
        market.house.upload(DAY, list="CAJU3,CAJUB200,CAJU3T")
    with refused("SPC-11", "after its asset CAJU3"):
        market.house.upload(DAY, list="PEQI3,CAJU3M")
    assert (listed(market), market.house.rows("prices/")) == ([], [])

    market.house.upload(DAY, list=" peqi3; caju3,PEQI3 ")
    assert listed(market) == ["CAJU3", "PEQI3"]


def test_the_option_is_refused_if_it_makes_no_sense_or_the_file_has_no_quotes(market):
    for text in ("0", "-5", "1.000", "1,000", "all,CAJU3", "5,CAJU3", ","):
        with problem(400, "does not say what to list", "list"):
            market.house.upload(DAY, "import-jobs/", list=text)
    with problem(400, "has no quotes", "COTAHIST"):
        market["3"].upload(table("account,asset,quantity", "1001,WEGE3,5"), list="all")
    with problem(403):
        market["3"].upload(DAY, list="all")


def test_a_job_previews_the_listings_and_makes_them_once_confirmed(market, sign_in):
    job = market.house.upload(DAY, "import-jobs/", list="CAJU3", dry_run=True)
    working.run_waiting()
    assert market.house.get(f"import-jobs/{job['id']}/")["counts"]["listings_created"] == 1
    assert listed(market) == []

    market.house.post(f"import-jobs/{job['id']}/confirm/")
    working.run_waiting()

    assert market.match("20.00", instrument="CAJU3")["status"] == "filled"
    pages = [sign_in(*who).get("/files/").content for who in (["staff"], ["clerk", "3"])]
    assert [b'name="list"' in page for page in pages] == [True, False]


def test_the_last_close_and_the_average_over_all_the_files_days(market):
    days = ("20260227", "20260224", "20260226", "20260225")
    content = cotahist(
        *(quote("CAJU3", day=day, close=int(day[-2:]) * 100) for day in days),
        *(quote("PEQI3", day=day, close=int(day[-2:]), **PEQI) for day in days[1:3]),
        quote("UMBU3", day=days[1], isin="BRUMBUACNOR1"),
    )

    market.house.upload(content, list="all")

    # 600 over four days; and 300 over four days, which is less than the lot of 100.
    assert listed(market, "reference_price", "average_quantity") == [
        ("CAJU3", "27.00", 300),
        ("PEQI3", "0.26", 150),
        ("UMBU3", "10.00", 100),
    ]


def test_futures_take_their_settlement_price_or_rate_and_not_an_after_hours_trade(market):
    content = table(
        "RptDt;TckrSymb;LastPric;AdjstdQt;AdjstdQtTax;FinInstrmQty",
        "2026-02-27;WDOJ26;5410,5;5400,123;;900",
        "2026-03-02;WDOJ26;5450;5400,123;;40",
        "2026-02-27;DI1F27;14,2;89000,5;14,1;",
        "2026-02-27;NOVA3;10;;;500",
    )
    with problem(400, "how much money"):
        market.house.upload(content, list=2)

    result = market.house.upload(content, list="all")

    assert listed(market, "reference_price", "average_quantity") == [
        ("DI1F27", "14.10", None),
        ("WDOJ26", "5400.123", 900),
    ]
    assert result["counts"]["not_listed_incomplete"] == 1
    assert market.match("14.10", 5, instrument="DI1F27")["status"] == "filled"


@pytest.mark.parametrize("day", ["20241108", "20260302", "20260615"])
def test_books_trade_today_and_tomorrow_whatever_the_files_date(market, day):
    result = market.house.upload(
        cotahist(quote("CAJU3", day=day), quote("PEQI3", day=day, **PEQI)), list="all"
    )
    assert any("market's day is" in note for note in result["notes"]) == (day != "20260302")
    assert market.match("10.10", instrument="CAJU3")["status"] == "filled"

    market.go_to(TUESDAY, "10:30")

    assert listed(market, "reference_price") == [("CAJU3", "10.10"), ("PEQI3", "10.00")]
    for symbol in ("CAJU3", "PEQI3"):
        assert market.match("10.10", 5900, instrument=symbol)["status"] == "filled"
    # Twenty times the file's 300 a day.
    market.match("10.10", 6000, instrument="CAJU3")
    assert market.auction("causes", symbol="CAJU3") == ["average"]


def test_the_warnings_of_many_series_are_counted_after_two_of_each_rule(market):
    strikes = range(1000, 1500, 100)
    series = (quote(f"CAJUC{at // 10}", "070", strike=at, expiry="20260320") for at in strikes)

    result = market.house.upload(cotahist(quote("CAJU3"), *series), list="all")

    assert pick(result["warnings"], "rule") == ["MKT-52"] * 3 + ["MKT-54"] * 3
    assert result["warnings"][-1]["detail"].endswith("not listed: 3.")


def test_a_live_data_set_lists_too(market, monkeypatch):
    LiveVenue(market, monkeypatch)

    market.house.upload(DAY, list="CAJU3")

    assert market.match("20.00", instrument="CAJU3")["status"] == "filled"


def stored_by(market, loop, work):
    """What the work leaves, by ticker and without ids. It is then undone."""
    with transaction.atomic():
        work()
        loop.drain()
        books, journal = Listing.objects.order_by("instrument"), Command.objects.all()
        symbols = dict(books.values_list("pk", "instrument__symbol"))
        found = {
            "listings": [
                {**row, "id": None, "family": symbols.get(row["family"])} for row in books.values()
            ],
            "journal": list(
                journal.order_by("listing__instrument", "sequence").values_list(
                    *("listing__instrument", "partition", "kind", "arguments", "actor", "at"),
                    *("sender_location", "connection", "sequence", "refusal"),
                )
            ),
            "snapshots": list(
                Snapshot.objects.order_by("listing__instrument").values_list("date", "book")
            ),
            "audit": [
                {**row, "id": None, "recorded_at": None, "subject_id": symbols[row["subject_id"]]}
                for row in AuditEntry.objects.filter(action="listing.create")
                .order_by("subject")
                .values()
            ],
            "events": sorted(map(str, market.house.events("listing.created"))),
        }
        for row in found["listings"]:
            row["turn"] = bool(row["turn"])
        transaction.set_rollback(True)
    loop.cache.forget()
    return found


def test_listings_in_bulk_end_as_those_made_one_by_one(market, loop):
    market.house.upload(DAY)
    market.house.post("listings/", instrument="CAJU3F", reference_price="20.01")
    market.house.post("volatilities/", instrument="CAJU3", volatility="30")
    market.house.post("interventions/", kind="suspend", reason="A reason")
    prices = {"CAJU3": "20.00", "PEQI3": "30.00", "CAJU3M": "19.90", "CAJUC200": "1.50"}
    rows = [f"{symbol},{price},300" for symbol, price in reversed(prices.items())]
    warned = []

    def singly():
        for symbol, price in prices.items():
            terms = {"instrument": symbol, "reference_price": price, "average_quantity": 300}
            warned.extend(market.house.post("listings/", **terms).get("warnings", []))

    def by_file(content, **options):
        return lambda: warned.extend(market.house.upload(content, **options)["warnings"])

    expected = stored_by(market, loop, singly)
    usual = sorted(map(str, warned))
    assert {"open_session", "halt", "configure", "set_model"} == {
        row[2] for row in expected["journal"]
    }
    for work in (
        by_file(DAY, list="all"),
        by_file(table("instrument,reference_price,average_quantity", *rows)),
    ):
        warned.clear()
        assert stored_by(market, loop, work) == expected
        assert sorted(map(str, warned)) == usual != []
    # A file's listings would pass by that control.
    assert "listing.create" not in UNDER_DUAL_CONTROL
