"""What B3's files hold besides the rows that we want."""

import io
from importlib import import_module
from zipfile import ZipFile

import pytest

from clearing.registry.models import Instrument
from marketops.db import sql
from tests.support.callers import pick, problem, refused
from tests.support.desk import Desk
from tests.support.files import cotahist, neg, neg_trade, quote, table, zipped
from tests.support.market import MONDAY, TUESDAY

TICKS = (
    "DataReferencia;CodigoInstrumento;AcaoAtualizacao;PrecoNegocio;QuantidadeNegociada;"
    "HoraFechamento;CodigoIdentificadorNegocio;TipoSessaoPregao;DataNegocio;"
    "CodigoParticipanteComprador;CodigoParticipanteVendedor"
)
FRIDAY_BEFORE = "2026-02-27"


def tick(number, symbol="WEGE3", session=MONDAY, day=MONDAY, time="100000000"):
    return f"{session};{symbol};0;10,500;{number}00;{time};{number};1;{day};3;72"


def report(*prices, issued="19:00:00", day=FRIDAY_BEFORE):
    rows = "".join(
        f"<PricRpt><TradDt><Dt>{day}</Dt></TradDt><TckrSymb>{symbol}</TckrSymb>"
        f'<LastPric Ccy="{currency}">{price}</LastPric></PricRpt>\n'
        for symbol, price, currency in prices
    )
    header = f"<BizGrpTp>BVBG.086.01</BizGrpTp><CreDtAndTm>{day}T{issued}</CreDtAndTm>"
    return f'<Document xmlns="urn:bvmf.052.01.xsd">{header}\n{rows}</Document>'.encode()


def zip_of(*contents):
    file = io.BytesIO()
    with ZipFile(file, "w") as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"BVBG.086.01_{number}.xml", content)
    return file.getvalue()


def closes(market):
    return pick(market.house.rows("prices/"), "instrument", "close")


@pytest.mark.parametrize("cells", ["10,500;200;101000000", "0,000;0;0", ";;"])
def test_a_cancellation_with_no_brokers_keeps_its_trade_out(market, cells):
    cancellation = f"{MONDAY};WEGE3;2;{cells};2;1;{MONDAY};;"

    result = market.house.upload(table(TICKS, tick(1), tick(2), cancellation))

    assert market.tape() == [("10.50", 100)]
    assert (result["rows"], result["counts"]["cancelled_rows_skipped"]) == (3, 2)


def test_a_cancellation_of_a_trade_that_is_captured_says_what_to_do(market, supervisor):
    market.house.upload(table(TICKS, tick(1)))
    (trade,) = market.house.rows("trades/")
    later = table(TICKS, tick(1), tick(2), f"{MONDAY};WEGE3;2;;;;1;1;{MONDAY};;")
    with problem(400, "Line 4", f"captured here as trade {trade['id']}"):
        market.house.upload(later)
    asked = market["3"].post("trade-corrections/", kind="cancel", trades=[trade["id"]], reason="So")
    for caller in (market.house, market["72"], supervisor("second")):
        caller.post(f"trade-corrections/{asked['id']}/approve/")

    assert market.house.upload(later)["counts"]["trades_captured"] == 1


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (tick(2, day=FRIDAY_BEFORE, time="013000000"), FRIDAY_BEFORE),
        (tick(2, session=FRIDAY_BEFORE, time="013000000"), FRIDAY_BEFORE),
        (tick(2, session=FRIDAY_BEFORE, day=FRIDAY_BEFORE, time="013000000"), FRIDAY_BEFORE),
        (tick(2, day=TUESDAY, time="190000000"), TUESDAY),
        (tick(2, symbol="UD:ZZZGN100001"), "UD:ZZZGN100001"),
    ],
)
def test_a_tick_that_is_not_this_sessions_is_reported_and_the_rest_loads(market, row, words):
    result = market.house.upload(table(TICKS, row, tick(1)))

    assert (market.tape(), result["rows"]) == ([("10.50", 100)], 2)
    assert result["counts"]["rows_set_aside"] == 1
    assert ("Line 2" in result["notes"][0], words in result["notes"][0]) == (True, True)


def test_a_tick_file_of_another_day_is_still_refused(market):
    with refused("ALC-1", FRIDAY_BEFORE):
        market.house.upload(table(TICKS, tick(1, session=FRIDAY_BEFORE, day=FRIDAY_BEFORE)))


GOOD = quote("CAJU3")
WITH_AN_ODD_ROW = {
    "'ZAG 4'": cotahist(quote("ZAG 4"), GOOD),
    "'CR$'": cotahist(quote("UMBU4").replace("R$  ", "CR$ "), GOOD),
    "too large": cotahist(quote("UMBU4", close=10**12), GOOD),
    "'UD:ZZZGN100001'": report(("UD:ZZZGN100001", 5, "BRL"), ("CAJU3", 10, "BRL")),
    "'USD'": report(("UMBU4", 5, "USD"), ("CAJU3", 10, "BRL")),
    "'A B'": table("RptDt;TckrSymb;LastPric", f"{MONDAY};A B;5", f"{MONDAY};CAJU3;10"),
}


@pytest.mark.parametrize("words", WITH_AN_ODD_ROW)
def test_a_quote_of_no_use_is_reported_and_the_rest_loads(empty_market, words):
    result = empty_market.house.upload(WITH_AN_ODD_ROW[words])

    assert (closes(empty_market), result["rows"]) == ([("CAJU3", "10.00")], 2)
    assert ("Line 2 was set aside" in result["notes"][0], words in result["notes"][0]) == (
        True,
        True,
    )


def test_a_neg_file_sets_an_odd_ticker_aside_too(market):
    market.house.upload(neg(neg_trade("ZAG 4", 1, "1.0", 100), neg_trade("WEGE3", 1, "10.0", 100)))

    assert market.tape() == [("10.00", 100)]


def test_a_file_with_nothing_of_use_is_refused(empty_market):
    with problem(400, "No row of this file", "'CR$'"):
        empty_market.house.upload(cotahist(GOOD.replace("R$  ", "CR$ ")))


def test_a_contract_quoted_in_dollars_is_kept_and_named(empty_market):
    result = empty_market.house.upload(report(("ICFH26", "450.5", "USD")))

    assert closes(empty_market) == [("ICFH26", "450.50")]
    assert any("ICFH26 (USD)" in note for note in result["notes"])


def test_a_partial_file_is_refused(empty_market):
    rows = ("RptDt;TckrSymb;LastPric", f"{MONDAY};CAJU3;10")

    with problem(400, "'Parcial'"):
        empty_market.house.upload(table("Status do Arquivo: Parcial", *rows))

    assert closes(empty_market) == []
    assert empty_market.house.upload(table("Status do Arquivo: Final", *rows))["rows"] == 1


@pytest.mark.parametrize("pack", [bytes, zipped])
def test_the_last_issue_of_a_price_report_counts_even_inside_another_zip(empty_market, pack):
    times = {"19:00:00": 10, "20:30:00": 12, "19:45:00": 11}
    issues = zip_of(*(report(("CAJU3", price, "BRL"), issued=at) for at, price in times.items()))

    result = empty_market.house.upload(pack(issues))

    assert closes(empty_market) == [("CAJU3", "12.00")]
    assert "20:30:00" in result["notes"][0]


@pytest.mark.parametrize("other", [report(("CAJU3", 9, "BRL"), day=MONDAY), cotahist(GOOD)])
def test_a_zip_of_different_files_is_refused(empty_market, other):
    with problem(400, "holds 2 files"):
        empty_market.house.upload(zip_of(report(("CAJU3", 10, "BRL")), other))


def test_a_trailer_may_count_the_quotes_alone(empty_market):
    content = cotahist(GOOD, quote("UMBU4"))

    assert empty_market.house.upload(content.replace(b"00000000004 ", b"00000000002 "))["rows"] == 2
    with problem(400, "trailer counts 3"):
        empty_market.house.upload(content.replace(b"00000000004 ", b"00000000003 "))


def call(symbol, name):
    record = quote(symbol, "070", term="000", strike=1000, expiry="20260320")
    return record.replace("CAJUEIRO    ", f"{name:<12}")


STYLES = {
    "CAJUC200": ("CAJU", "american"),
    "CAJUC210": ("CAJUE  FM", "european"),
    "VALEC200": ("VALE    /EJ", "american"),
    "VALEC210": ("VALEE", "european"),
    "AZZAC200": ("AZZAS 21", "american"),
    "AZZAC210": ("AZZASE 21", "european"),
}
CALLS = cotahist(GOOD, *(call(symbol, name) for symbol, (name, _style) in STYLES.items()))


def styles(market):
    return dict(pick(market.house.rows("instruments/", kind="option"), "symbol", "style"))


def test_an_e_after_the_root_makes_a_call_european(market):
    market.house.upload(CALLS)
    desk = Desk(market)
    for symbol in ("CAJUC200", "CAJUC210"):
        desk.write("72-1001", 100, "3-1001", symbol)
    desk.go_to(TUESDAY, "11:00")

    assert styles(market) == {symbol: style for symbol, (_name, style) in STYLES.items()}
    assert desk.exercise("3-1001", 100, "CAJUC200")["quantity"] == 100
    with refused("MKT-41", "European"):
        desk.exercise("3-1001", 100, "CAJUC210")


@pytest.mark.parametrize("way", ["upgrade", "import", "by hand"])
def test_a_series_that_was_stored_without_a_style_gets_it(market, way):
    market.house.upload(CALLS)
    market.add_option("WEGEC100", name="WEGEE, typed")
    Instrument.objects.update(style=None)
    Desk(market).write("72-1001", 100, "3-1001", "CAJUC210")
    european = {symbol for symbol, (_name, style) in STYLES.items() if style == "european"}

    if way == "upgrade":
        sql.execute(import_module("clearing.registry.migrations.0003_option_styles").MARK_EUROPEAN)
    elif way == "import":
        assert market.house.upload(CALLS)["counts"]["styles_filled"] == 6
    else:
        for symbol in european:
            market.house.patch(f"instruments/{symbol}/", style="european")

    assert {symbol for symbol, style in styles(market).items() if style == "european"} == european
    with problem(409, "cannot change while"):
        market.house.patch("instruments/CAJUC210/", style="american")
