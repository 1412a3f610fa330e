import pytest

from clearing.registry.domain import tickers
from tests.support.callers import pick, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY

REPORT = """<Document xmlns="urn:bvmf.217.01.xsd">{}</Document>"""
QUOTE = """<PricRpt><TradDt><Dt>2026-02-27</Dt></TradDt><TckrSymb>{}</TckrSymb>
    <LastPric Ccy="{}">1.5</LastPric></PricRpt>"""


@pytest.mark.rule("MKT-40")
@pytest.mark.parametrize(
    ("symbol", "read"),
    [
        ("DOLV19C003100", ("DOL", None, None, 2019, 10, "call", 3100)),
        ("D13N18P000875", ("D13", None, None, 2018, 7, "put", 875)),
        ("DOL09H26P005000", ("DOL", None, 9, 2026, 3, "put", 5000)),
        ("BWI1531Z26C130000", ("BWI", 15, 31, 2026, 12, "call", 130000)),
        *((each, None) for each in ("DOLF18P003600E", "DOL32H26P005000", "BWI2401Z26C130000")),
        *((each, None) for each in ("DOLA19C003100", "DOLV19X003100", "DOLV19C03100")),
    ],
)
def test_what_each_layout_says(symbol, read):
    assert tickers.read_option(symbol) == read


@pytest.mark.rule("MKT-40")
def test_a_ticker_that_differs_from_its_terms_is_accepted_with_a_warning(market, add_future):
    add_future("DOLK26")

    def warned(symbol):
        terms = {"underlying": "DOLK26", "strike": "5000", "expiry": "2026-04-09"}
        return pick(market.add_option(symbol, **terms).get("warnings", []), "rule")

    for symbol in ("DOLJ26C005000", "DOLK26C005000", "DOL09J26C005000", "DOL1509J26C005000"):
        assert warned(symbol) == []
    for symbol in (
        *("DOLJ26P005000", "DOLJ26C050000", "DOLM26C005000", "DOLJ27C005000"),
        *("DOL10J26C005000", "WDOJ26C005000", "DOLJ26C5000"),
    ):
        assert warned(symbol) == ["MKT-40"], symbol


@pytest.mark.rule("MKT-40")
def test_an_import_reads_the_ticker_and_a_request_completes_the_series(market, add_future):
    add_future("BGIK26", "310")
    symbols = {"BGIK26C031050": "BRL", "ICFU26P024500": "USD", "IDIF27P290000": "BRL"}
    symbols["VTCN26P005000"] = "BRL"

    market.house.upload(REPORT.format("".join(QUOTE.format(*e) for e in symbols.items())).encode())

    made = [market.house.get(f"instruments/{each}/") for each in symbols]
    assert pick(made, "kind", "right", "strike", "underlying", "multiplier", "incomplete") == [
        ("option", "call", "310.50", "BGIK26", "330.00", True),
        ("option", "put", "245.00", None, "100.00", True),
        ("option", "put", "290000.00", None, None, True),
        ("other", None, None, None, None, True),
    ]
    terms = {"underlying": "BGIK26", "right": "call", "strike": "310.50", "expiry": "2026-05-29"}
    request = market["3"].post("series-requests/", reason="Hedge", reference_price="2", **terms)
    market.house.post(f"series-requests/{request['id']}/approve/")
    (series,) = market.house.rows("instruments/", symbol="BGIK26C031050")
    assert pick(series, "id", "incomplete", "expiry") == (made[0]["id"], False, "2026-05-29")

    # The next day's file has prices in dollars for what is now an option.
    market.house.upload(
        REPORT.format(QUOTE.format("ICFU26P024500", "USD")).replace("27<", "26<").encode()
    )
    assert len(market.house.rows("prices/", instrument="ICFU26P024500")) == 2


@pytest.mark.rule("MKT-50")
def test_options_on_isp_and_on_agricultural_futures_are_american(market, add_future):
    for symbol in ("ISPM26", "CCMK26", "DOLK26"):
        add_future(symbol)

    def put(future, strike, **terms):
        symbol = f"{future}P{strike * (100 if future == 'CCMK26' else 1):06}"
        return market.add_option(symbol, underlying=future, right="put", strike=strike, **terms)

    for future in ("ISPM26", "CCMK26"):
        assert "warnings" not in put(future, 50, style="american")
        assert pick(put(future, 60, style="european")["warnings"], "rule") == ["MKT-50"]
    with refused("MKT-50"):
        put("DOLK26", 50, style="american")


@pytest.mark.rule("MKT-50", "MKT-41")
@pytest.mark.long
def test_an_american_put_is_exercised_early_into_its_future(market, add_future):
    add_future("CCMK26")
    add_future("DOLK26")
    corn, dollar = "CCMK26P007000", "DOLK26P005000"
    terms = {"right": "put", "expiry": "2026-04-30", "round_lot": 1}
    market.add_option(corn, underlying="CCMK26", strike="70", multiplier="450", **terms)
    market.add_option(dollar, underlying="DOLK26", strike="5000", multiplier="50", **terms)
    for symbol in (corn, dollar):
        market.trade("3-1001", "72-1001", 5, "2.00", instrument=symbol)
    for day in (MONDAY, TUESDAY):
        prices = dict.fromkeys(("close", "average", "settlement"), "68.00")
        market.house.post("prices/", instrument="CCMK26", date=day, **prices)
    market.go_to(TUESDAY, "11:00")

    with refused("MKT-41", "European"):
        market["3"].post("exercises/", account="3-1001", instrument=dollar, quantity=2)
    market["3"].post("exercises/", account="3-1001", instrument=corn, quantity=2)
    market.go_to(TUESDAY, "21:00:01")

    for account, sign in (("3-1001", 1), ("72-1001", -1)):
        held = dict(
            pick(market.house.rows("positions/", account=account), "instrument", "quantity")
        )
        assert held == {corn: 3 * sign, dollar: 5 * sign, "CCMK26": -2 * sign}
    # Sold at 70.00 and settled at 68.00: 2 x 450 x 2.00. The strike itself is never paid.
    assert market.balances(WEDNESDAY, "investor") == {"3-1001": "1800.00", "72-1001": "-1800.00"}
