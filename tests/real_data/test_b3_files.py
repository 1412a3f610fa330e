"""B3's own files, against the figures that B3 and others published for them."""

import io
import zipfile
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest

from clearing.registry.files import cotahist_layout
from clearing.registry.models import Instrument, Price
from marketops.db import sql
from marketops.imports import reading
from matching.bulletin.files import cotahist as bulletin
from tests.support.callers import pick
from tests.support.needs import real_file

FIGURES = ("open", "high", "low", "close", "trades", "quantity", "volume")
NETS = {
    "2016-01-04": ("684212.10", "75180.00", "-103346.00", "-938890.90", "2542465.70"),
    "2016-01-05": ("145712.00", "-40062.00", "541856.00", "-793420.70", "2167227.10"),
}


def import_options(market, day):
    file = real_file(f"b3-trades/NEG_OPCOES_{day.replace('-', '')}.zip")
    return market.house.upload(file.read_bytes(), create_missing=True)


@pytest.mark.parametrize("start", ["2016-01-04T18:30:00-02:00"])
def test_a_days_option_trades_give_b3s_own_statistics(empty_market):
    house = empty_market.house
    import_options(empty_market, "2016-01-04")
    ours = {row["instrument"]: pick(row, *FIGURES) for row in house.rows("statistics/")}

    house.upload(real_file("b3-daily/COTAHIST_D04012016.TXT.gz").read_bytes())

    theirs = {row["instrument"]: pick(row, *FIGURES) for row in house.rows("prices/")}
    assert len(ours) == 961
    assert ours == {symbol: theirs[symbol] for symbol in ours}


@pytest.mark.parametrize(
    ("start", "settles"),
    [
        ("2016-01-04T18:30:00-02:00", "2016-01-05"),
        pytest.param("2016-01-05T18:30:00-02:00", "2016-01-06", marks=pytest.mark.release),
    ],
)
@pytest.mark.release
def test_a_days_premiums_net_and_settle(empty_market, start, settles):
    import_options(empty_market, start[:10])
    provisional = empty_market.balances(settles, "participant")
    empty_market.go_to(settles, "17:00")

    amounts = [Decimal(amount) for amount in provisional.values()]
    received = sum(amount for amount in amounts if amount > 0)
    assert (*pick(provisional, "3", "72", "114", "735"), str(received)) == NETS[start[:10]]
    assert sum(amounts) == 0
    assert empty_market.balances(settles, "member") == provisional
    assert empty_market.house.get(f"settlement-days/{settles}/")["status"] == "settled"


@pytest.mark.parametrize("start", ["2016-01-04T18:30:00-02:00"])
@pytest.mark.release
def test_two_days_of_options_give_balanced_positions_in_every_series(empty_market):
    house, expected = empty_market.house, Counter()
    for day in NETS:
        house.put("clock/", now=f"{day}T18:30:00-02:00")
        import_options(empty_market, day)
        with zipfile.ZipFile(
            real_file(f"b3-trades/NEG_OPCOES_{day.replace('-', '')}.zip")
        ) as archive:
            lines = archive.read(archive.namelist()[0]).decode().splitlines()[1:-1]
        for cells in (line.split(";") for line in lines):
            if cells[6].strip() == "1":
                expected[cells[1].strip(), str(int(cells[16]))] += int(cells[4])
                expected[cells[1].strip(), str(int(cells[17]))] -= int(cells[4])
    house.put("clock/", now="2016-01-05T22:00:00-02:00")

    held = {
        pick(row, "instrument", "participant"): row["quantity"]
        for row in house.rows("daily-positions/", date="2016-01-05")
    }
    assert held == {key: quantity for key, quantity in expected.items() if quantity}
    assert {symbol for symbol, _broker in held} <= set(
        pick(house.rows("instruments/", incomplete="true"), "symbol")
    )

    house.upload(real_file("b3-daily/COTAHIST_D04012016.TXT.gz").read_bytes())
    house.put("clock/", now="2016-01-18T22:00:00-02:00")
    assert house.rows("exercises/", automatic="true")
    assert (
        house.rows(
            "positions/",
            kind="option",
            instrument=pick(house.rows("instruments/", expiry="2016-01-18"), "symbol")[:100],
        )
        == []
    )


@pytest.mark.parametrize(
    ("name", "totals", "petr4"),
    [
        ("COTAHIST_D04012016.TXT.gz", (1743, 819868, 556209464, "5144986511.88"), ("6.57", "6.87")),
        (
            "COTAHIST_D03022022.TXT.zip",
            (7261, 3548367, 2096815921, "24290319192.93"),
            ("32.35", "32.07"),
        ),
        pytest.param(
            "COTAHIST_D04022022.TXT.zip",
            (7522, 3685463, 2353757237, "26010795528.18"),
            ("32.41", "32.63"),
            marks=pytest.mark.release,
        ),
        pytest.param(
            "cotahist.ZIP",
            (12226, 4631037, 2799389773, "30013494912.34"),
            ("35.85", "36.18"),
            marks=pytest.mark.release,
        ),
    ],
)
def test_every_quote_of_a_cotahist_is_kept(empty_market, name, totals, petr4):
    house, content = empty_market.house, real_file(f"b3-daily/{name}").read_bytes()

    house.upload(content)
    again = house.upload(content)["counts"]

    stored = "SELECT count(*), sum(trades), sum(quantity), sum(volume)::text FROM registry_price"
    assert sql.rows(stored) == [totals]
    assert pick(house.rows("prices/", instrument="PETR4"), "open", "close") == [petr4]
    assert {name for name, count in again.items() if count} == {"prices_unchanged"}


def comparable(record):
    """Without what the venue does not keep: flags, listing segments and the best bid and ask."""
    is_option = record[24:27] in ("070", "080")
    name = record[27:39].split()[0] if is_option else record[27:39]
    # B3 stretches two issuers' roots to five letters.
    name = (
        name[:4] + name[5:]
        if is_option and name[:4] in ("BRAV", "AZZA") and name[4:5] != "E"
        else name
    )
    # Its codes for an issuer in distress, and for a kind of fund, are not an instrument's terms.
    bdi = {"07": "02", "08": "02", "58": "02", "13": "12"}.get(record[10:12], record[10:12])
    return {
        "bdi": bdi,
        "symbol and market": record[12:27],
        "name": name,
        "specification": record[39:49].split()[0],
        "term, currency and prices": record[49:121],
        "totals, strike, expiry, factor, points and ISIN": record[147:242],
    }


@pytest.mark.release
def test_a_real_cotahist_is_written_back_field_by_field(empty_market):
    content = real_file("b3-daily/cotahist.ZIP").read_bytes()
    empty_market.house.upload(content)
    real = [line.text for line in reading.lines(io.BytesIO(content))][1:-1]
    prices = Price.objects.select_related("instrument__underlying").order_by("pk")
    differences = Counter()

    for record, price in zip(real, prices, strict=True):
        if (instrument := price.instrument).kind != "other":
            figures = {name: getattr(price, name) for name in bulletin.FIGURES}
            quote = bulletin._quote(price.date, instrument, instrument, figures)
            ours = comparable(
                cotahist_layout.write(price.date, "BOVESPA", [quote]).split("\r\n")[1]
            )
            theirs = comparable(record)
            differences.update(
                (name, theirs[name], ours[name]) for name in ours if ours[name] != theirs[name]
            )

    # A fund's right, a kind of title and a unit of BDRs: an instrument's kind cannot tell these.
    assert differences == {("bdi", "12", "10"): 1, ("bdi", "14", "02"): 1, ("bdi", "35", "02"): 1}
    styles = Counter(Instrument.objects.filter(right="call").values_list("style", flat=True))
    # Counted in the file: an E after a root of four letters, on the index, and after BRAVA.
    assert styles["european"] == 1781 + 65 + 3


def test_the_list_of_brokers(empty_market):
    empty_market.house.upload(real_file("reference/brokers.csv").read_bytes())

    assert len(empty_market.house.rows("participants/")) == 81
    assert "XP" in empty_market.house.get("participants/3/")["name"]


@pytest.mark.parametrize(("calendar", "name"), [("exchange", "B3"), ("banking", "ANBIMA")])
def test_the_calendars_agree_from_2015_to_2025(empty_market, calendar, name):
    holidays = set(real_file(f"reference/{name}.cal").read_text().split())
    first = date(2015, 1, 1)
    days = (first + timedelta(days=n) for n in range((date(2026, 1, 1) - first).days))

    years = (empty_market.house.get(f"calendars/{calendar}/{year}/") for year in range(2015, 2026))

    assert [day for year in years for day in year["business_days"]] == [
        str(day) for day in days if day.weekday() < 5 and str(day) not in holidays
    ]


def test_b3s_listing_of_cash_dividends_loads_whole(market):
    listing = real_file("reference/GetListedCashDividends.json").read_bytes()

    market.house.upload(listing, asset="WEGE3")

    events = market.house.rows("corporate-actions/")
    assert Counter(pick(events, "kind")) == {"dividend": 14, "interest_on_capital": 15}
    assert sum(Decimal(each["amount"]) for each in events) == Decimal("4.7946")
