import pytest

from tests.files.test_as_b3_sends_them import TICKS, tick
from tests.support.callers import pick, refused
from tests.support.files import cotahist, quote, table
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY


def create(market, symbol, kind="debenture", **terms):
    return market.house.post("instruments/", symbol=symbol, kind=kind, **terms)


@pytest.mark.rule("MKT-27")
def test_a_code_of_another_form_gets_a_warning(market):
    def warned(*terms, **more):
        return pick(create(market, *terms, **more).get("warnings", []), "rule")

    for nature in ("CRA", "CRI", "DCA", "DEB", "LFI", "NPR"):
        assert warned(f"VALE-{nature}11B0") == []
    for symbol in ("VALE21", "VALE-XYZ11B0", "VALE-DEB1B0", "VALEXDEB11B0"):
        assert warned(symbol) == ["MKT-27"]
    assert warned("IMAB11", "etf", fixed_income=True) == []
    assert warned("IMAB1", "etf", fixed_income=True) == ["MKT-27"]


@pytest.mark.rule("MKT-28")
def test_the_settlement_code_gives_the_group_and_the_day(market):
    made = [create(market, f"VALE-DEB11{code}") for code in ("B0", "L0", "L1")]
    made += [create(market, "DEBB11", "etf", fixed_income=True, settlement_mode="next_day")]
    made += [create(market, "IMAB11", "etf", fixed_income=True)]

    assert pick(made, "debt_group") == ["0B", "0L", "1L", "2L", None]
    trades = [market.trade("3-1001", "72-1001", 1, instrument=it["symbol"]) for it in made[1:]]
    assert pick(trades, "settlement_date") == [MONDAY, TUESDAY, TUESDAY, WEDNESDAY]
    with refused("ACC-45"):
        market.trade("3-1001", "72-1001", 1, instrument="VALE-DEB11B0")


@pytest.mark.rule("MKT-28")
def test_a_settlement_code_that_is_barred_or_contradicted_is_refused(market):
    barred = [f"{nature}11{code}" for nature in ("CRI", "CRA", "FID") for code in ("L0", "L1")]
    for rest in (*barred, "DEB11L2", "DEB11B1"):
        with refused("MKT-28", "cannot have that settlement code"):
            create(market, f"VALE-{rest}")
    with refused("MKT-28", "Gross"):
        create(market, "VALE-DEB11B0", settlement_mode="next_day")
    for terms in ({}, {"fixed_income": True, "settlement_mode": "gross"}):
        with refused("MKT-28", "fixed-income"):
            create(market, "BOVA11", "etf", **{"settlement_mode": "next_day", **terms})
    create(market, "DEBB11", "etf", fixed_income=True, settlement_mode="next_day")
    with refused("MKT-28"):
        market.house.patch("instruments/DEBB11/", fixed_income=False)


@pytest.mark.rule("MKT-27", "MKT-28")
def test_an_import_reads_the_code(market):
    report = market.house.upload(cotahist(quote("RBRA-CRI21B0"), quote("RBRA-CRI21L1")))
    trades = [tick(1, "VALE-DEB11L0"), tick(2, "RBRA-CRI21B0")]
    market.house.upload(table(TICKS, *trades), create_missing=True)

    assert pick(market.house.rows("trades/"), "instrument") == ["VALE-DEB11L0"]
    assert pick(report["warnings"], "rule") == ["MKT-28"]
    assert [
        pick(market.house.get(f"instruments/{symbol}/"), "kind", "settlement_mode")
        for symbol in ("RBRA-CRI21B0", "RBRA-CRI21L1", "VALE-DEB11L0")
    ] == [("debenture", "gross"), ("other", None), ("debenture", "same_day")]
