"""Futures under a contract: rates, dollars, structured trades and missing figures.

Settlement rates and prices of 2025-02-03 are those of B3's report for that day.
"""

import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, ANA_AT_8, BRUNO, CARLA, NIGHT, Desk

FRIDAY, MONDAY, TUESDAY, WEDNESDAY = "2025-01-31", "2025-02-03", "2025-02-04", "2025-02-05"
DI1 = "DI1F27"


@pytest.fixture
def start():
    return f"{FRIDAY}T10:30:00-03:00"


@pytest.fixture
def desk(back_office):
    return _open_desk(Futures(back_office))


@cached_setup
def _open_desk(desk):
    desk.add_broker("8", roles=["PNP", "AC"], accounts=(), clearing_member="72")
    for code in (ANA, ANA_AT_8, BRUNO, CARLA):
        desk.open(code, int(code[-2:]))
    for symbol in (DI1, "DITF27", "FRCJ25", "WDOG25", "WDOH25", "ISPH25"):
        desk.house.post("instruments/", symbol=symbol, kind="future", contract=symbol[:3])
    return desk


class Futures(Desk):
    def rate(self, name, day, value):
        self.house.post("rates/", name=name, date=day, value=value)

    def settle(self, symbol, day, price=None, *, rate=None):
        figures = {"settlement": price, "settlement_rate": rate}
        return self.house.post("prices/", instrument=symbol, date=day, **figures)

    def results(self, account=ANA, symbol=DI1):
        rows = self.house.rows("daily-settlements/", account=account, instrument=symbol)
        return pick(rows, "date", "amount")

    def run_again(self, day):
        return self.act(None, "day-end-steps", self.step(day, "futures"), "run-again")

    def legs(self, who):
        return pick(
            self[who].rows("base-legs/"), "account", "instrument", "side", "quantity", "rate"
        )


def test_a_settlement_rate_and_its_unit_price_give_each_other(desk):
    figures = ("close", "settlement_rate", "settlement")
    expected = ("14.875", "14.875", "76828.74")

    assert pick(desk.settle(DI1, MONDAY, rate="14.875"), *figures) == expected
    assert pick(desk.settle(DI1, MONDAY, "76828.74"), *figures) == expected
    with problem(400, "give it as the settlement rate"):
        desk.settle(DI1, MONDAY, "14.875")
    with problem(400, "gives the settlement price 76828.74"):
        desk.settle(DI1, MONDAY, "76828.75", rate="14.875")
    with problem(400, "no such rate"):
        desk.trade(ANA, BRUNO, 1, "76828.74", DI1)
    with problem(400, "not quoted as a rate"):
        desk.settle("WDOH25", MONDAY, rate="5")
    with problem(400, "above zero"):
        desk.trade(ANA, BRUNO, 1, "0", "WDOH25")


def test_a_rate_future_is_held_in_unit_price_and_carried_by_the_cdi(desk):
    desk.trade(ANA, BRUNO, 10, "14.966", DI1)
    desk.settle(DI1, FRIDAY, rate="14.966")
    desk.rate("CDI", FRIDAY, "13.15")
    desk.go_to(MONDAY, "11:00")
    desk.transfer(ANA, ANA_AT_8, 4, DI1)
    # 100,000 / 1.15 ^ (479 / 252) = 76,670.08
    desk.trade(CARLA, BRUNO, 2, "15", DI1)
    assert desk.positions(ANA, "next_result") == ["229.50"]  # 6 x (76,708.33 - 76,670.08)
    desk.settle(DI1, MONDAY, rate="14.875")
    assert desk.positions(CARLA, "next_result") == ["-317.32"]

    desk.go_to(MONDAY, NIGHT)

    mark = desk.house.rows("settlement-prices/", instrument=DI1, date=MONDAY)
    assert pick(mark, "rate", "price", "previous") == [("14.875", "76828.74", "76708.33")]
    assert desk.positions(ANA, "quantity", "price", "next_result") == [(6, "76828.74", "0.00")]
    # The rate fell, so its buyers lose 120.41 a contract carried, and 158.66 a contract traded.
    assert [desk.results(each) for each in (ANA, ANA_AT_8, CARLA, BRUNO)] == [
        [(MONDAY, amount)] for amount in ("-722.46", "-481.64", "-317.32", "1521.42")
    ]


def test_a_missing_figure_holds_back_its_contract_alone_until_it_comes(desk):
    desk.trade(ANA, BRUNO, 1, "14.966", DI1)
    desk.trade(ANA, BRUNO, 1, "5872", "WDOH25")
    desk.go_to(MONDAY, "11:00")
    desk.settle(DI1, MONDAY, rate="14.875")
    desk.settle("WDOH25", MONDAY, "5847")
    desk.go_to(MONDAY, NIGHT)

    assert pick(desk.step(MONDAY, "futures"), "status", "detail") == (
        "failed",
        f"Not settled: DI1F27. The rate CDI of {FRIDAY} has not been entered.",
    )
    assert (desk.results(), desk.results(symbol="WDOH25")) == ([], [(MONDAY, "-250.00")])

    desk.go_to(TUESDAY, "11:00")
    for day in (FRIDAY, MONDAY):
        desk.rate("CDI", day, "13.15")
    desk.settle(DI1, TUESDAY, "76900")
    desk.go_to(TUESDAY, NIGHT)

    # 76,828.74 x 1.0004903 = 76,866.41
    assert desk.results() == [(MONDAY, "-120.41"), (TUESDAY, "-33.59")]
    assert desk.step(TUESDAY, "futures")["detail"] == (
        f"Not settled: WDOH25. The settlement price of {TUESDAY} has not been entered."
    )

    desk.settle("WDOH25", TUESDAY, "5850")
    desk.rate("CDI", MONDAY, "0")
    assert desk.run_again(TUESDAY)["status"] == "done"
    assert desk.results()[2:] == [(TUESDAY, "-37.67")]
    assert desk.results(symbol="WDOH25")[1:] == [(TUESDAY, "30.00")]


def test_the_dollar_expires_at_the_ptax_of_the_day_before(desk):
    desk.trade(ANA, BRUNO, 3, "5850", "WDOG25")
    desk.rate("PTAX", FRIDAY, "5.8301")
    desk.go_to(MONDAY, "11:00")
    with refused("ALC-1", FRIDAY):
        desk.trade(ANA, BRUNO, 3, "5850", "WDOG25")

    desk.go_to(MONDAY, NIGHT)

    assert desk.results(symbol="WDOG25") == [(MONDAY, "-597.00")]
    assert desk.positions(ANA) == []


@pytest.mark.rule("STL-92")
def test_amounts_in_dollars_enter_the_balance_in_reais_at_the_days_rate(desk):
    terms = {"underlying": "ISPH25", "right": "call", "strike": "6100", "multiplier": "50"}
    desk.house.post(
        "instruments/", symbol="ISPH25C006100", kind="option", expiry="2025-03-21", **terms
    )
    desk.rate("PTAX", "2025-01-30", "5.9")
    desk.trade(ANA, BRUNO, 2, "6000", "ISPH25")
    bought = desk.parts(desk.trade("3", BRUNO, 3, "10.25", "ISPH25C006100"))[0]
    desk.allocate(bought, (ANA, 1), (CARLA, 2))
    desk.settle("ISPH25", FRIDAY, "6010.25")
    desk.go_to(FRIDAY, NIGHT)
    assert desk.results(symbol="ISPH25") == []
    assert f"USD / PTAX of {FRIDAY}" in desk.step(FRIDAY, "futures")["detail"]

    desk.rate("PTAX", FRIDAY, "5.8301")
    desk.rate("USD", FRIDAY, "5.8413")
    desk.run_again(FRIDAY)

    # US$1,025.00 of result, and US$512.50 of premium a contract.
    assert desk.cash(ANA, "daily_settlement") == [(MONDAY, "5987.33")]
    assert desk.balances(MONDAY, "investor") == {
        ANA: "2993.66",
        CARLA: "-5987.33",
        BRUNO: "2993.67",
    }


@pytest.mark.rule("MKT-35", "POS-4")
def test_a_trade_at_settlement_is_held_in_di1_at_the_days_rate_plus_its_differential(desk):
    desk.go_to(MONDAY, "11:00")
    desk.trade(ANA, BRUNO, 10, "0.125", "DITF27")
    desk.trade(BRUNO, CARLA, 3, "0", "DITF27")
    desk.trade(BRUNO, CARLA, 1, "-0.005", "DITF27")
    assert [desk.positions(each) for each in (ANA, CARLA)] == [[(DI1, 10)], [(DI1, -4)]]
    desk.go_to(MONDAY, NIGHT)
    assert "Not settled: DI1F27" in desk.step(MONDAY, "futures")["detail"]

    desk.settle(DI1, MONDAY, rate="14.875")
    desk.run_again(MONDAY)

    assert pick(desk["3"].rows("base-legs/"), "rate", "final") == [
        (rate, True) for rate in ("15.00", "14.875", "14.87")
    ]
    # At 15 the unit price is 76,670.08, and at 14.87 it is 76,835.10.
    assert (desk.results(), desk.results(CARLA)) == ([(MONDAY, "-1586.60")], [(MONDAY, "-6.36")])


@pytest.mark.rule("POS-4", "POS-11")
def test_a_forward_rate_is_split_into_ddi_for_whoever_holds_it(desk):
    desk.link("give_up", ANA, ANA_AT_8)
    desk.go_to(MONDAY, "11:00")
    bought = desk.parts(desk.trade("3", BRUNO, 1000, "5.41", "FRCJ25"))[0]
    desk.settle("DDIJ25", MONDAY, rate="6.923")
    # 1,000 / (1 + 5.41% x 27 / 360) = 996
    assert sorted(desk.positions(BRUNO)) == [("DDIH25", 996), ("DDIJ25", -1000)]

    desk.settle("DDIH25", MONDAY, rate="8.252")
    desk.allocate(bought, (ANA, 370), (CARLA, 630))
    desk.act("8", "give-ups", desk["8"].rows("give-ups/")[0], "approve")
    desk.rate("PTAX", FRIDAY, "5.8301")
    desk.go_to(MONDAY, NIGHT)

    (short_here, long_here), (short_there, long_there) = (sorted(desk.legs(it)) for it in "38")
    assert long_here == (CARLA, "DDIJ25", "buy", 630, "6.923")
    assert long_there == (ANA_AT_8, "DDIJ25", "buy", 370, "6.923")
    assert short_here == (CARLA, "DDIH25", "sell", 627, "8.252")
    assert short_there == (ANA_AT_8, "DDIH25", "sell", 369, "8.252")
    assert sorted(desk.positions(ANA_AT_8)) == [("DDIH25", -369), ("DDIJ25", 370)]
    assert desk.step(MONDAY, "futures")["status"] == "done"
    (filed,) = desk["8"].events("base_legs.file")
    lines = desk["8"].download(filed["file"].removeprefix("/api/v1/"))
    assert sorted(pick(lines, "quantity")) == ["369", "370"]


def test_an_average_rate_costs_what_its_trades_did(desk):
    desk.go_to(MONDAY, "11:00")
    admincon = desk.open("3-2", kind="admincon")
    parts = [desk.parts(desk.trade(admincon, BRUNO, 1, it, DI1))[0] for it in ("14.875", "15")]
    block = desk["3"].post("blocks/", allocations=pick(parts, "id"))
    desk.allocate(desk["3"].rows("allocations/", block=block["id"])[0], (ANA, 2))
    structured = desk.parts(desk.trade(admincon, CARLA, 1, "0", "DITF27"))
    with refused("ALC-27", "takes no average price"):
        desk["3"].post("blocks/", allocations=pick(structured, "id"))
    desk.settle(DI1, MONDAY, rate="14.875")

    desk.go_to(MONDAY, NIGHT)

    assert (desk.results(), desk.results(BRUNO)) == ([(MONDAY, "-158.66")], [(MONDAY, "158.66")])


def test_a_series_without_a_contract_keeps_settling_as_a_price(desk):
    terms = {"kind": "future", "expiry": "2028-01-03", "multiplier": "1"}
    desk.house.post("instruments/", symbol="DI1F28", **terms)
    desk.trade(ANA, BRUNO, 2, "67000", "DI1F28")
    desk.price("DI1F28", FRIDAY, "67010", settlement="67010")
    with problem(409, "stored without that contract"):
        desk.house.post("instruments/", symbol="DITF28", kind="future", contract="DIT")

    desk.go_to(MONDAY, NIGHT)

    assert desk.results(symbol="DI1F28") == [(FRIDAY, "20.00")]
    assert desk.step(MONDAY, "futures")["status"] == "done"


def test_the_curve_shows_each_maturity_with_its_open_interest(desk):
    desk.trade(ANA, BRUNO, 10, "14.966", DI1)
    desk.go_to(MONDAY, "11:00")
    desk.trade(BRUNO, ANA, 3, "14.9", DI1)
    desk.settle(DI1, MONDAY, rate="14.875")
    names = ("days", "last_price", "quantity", "settlement_rate", "previous", "open_interest")

    def line(**query):
        return pick(desk["3"].get("curve/", **query)["maturities"], *names)

    assert line() == [(479, "14.90", 3, "14.875", "14.966", 7)]
    assert line(date=FRIDAY, contract="di1") == [(480, "14.966", 10, "14.966", None, 10)]
    with problem(400, "XYZ"):
        line(contract="XYZ")


def test_rates_come_by_file(desk):
    content = b"Indicador;Data;Valor\r\ncdi;31/01/2025;13,15\r\nPTAX;31/01/2025;5,8301\r\n"

    assert pick(desk.house.upload(content), "kind", "counts") == ("rates", {"rates_written": 2})
    assert desk.house.upload(content)["counts"] == {"rates_unchanged": 2}
    assert pick(desk.house.rows("rates/"), "name", "value") == [
        ("CDI", "13.15"),
        ("PTAX", "5.8301"),
    ]
