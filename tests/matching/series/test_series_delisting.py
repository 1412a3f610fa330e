import pytest

from clearing.registry.models import Instrument, Price
from clearing.registry.services.delistings import instrument_relist
from marketops.access.actors import COMMAND_LINE
from marketops.problems import Conflict
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY

# A month before Monday.
OLD = {"first_day": "2026-02-02"}


def delist(market, instrument):
    return market.house.post("series-delistings/", instrument=instrument)["delisted"]


def had_trades(market, symbol, day):
    """As an imported file says."""
    market.house.post("prices/", instrument=symbol, date=day, close="0.01", average="0.01")
    Price.objects.filter(instrument__symbol=symbol).update(quantity=100)


@pytest.mark.rule("MKT-56")
def test_a_series_is_idle_only_if_all_four_conditions_hold(market, add_series):
    for label in range(1, 6):
        first_day = {"first_day": "2026-02-03"} if label == 1 else OLD
        add_series(f"WEGEC{label}", strike=f"2{label}", listing=first_day)
    add_series("WEGEC6", listing=OLD)
    add_series("WEGEO7", right="put", strike="20", listing=OLD)
    market.trade("3-1001", "72-1001", 100, "0.01", instrument="WEGEC2")
    for ends in (("3-1001", "72-1001"), ("72-1001", "3-1001")):
        market.trade(*ends, 100, "0.01", instrument="WEGEC3")
    had_trades(market, "WEGEC4", "2026-02-03")
    had_trades(market, "WEGEC5", "2026-02-02")
    resting = market.sell("3", 100, "0.50", instrument="WEGEC5")
    with refused("MKT-56", "has no delta"):
        delist(market, "WEGEC5")
    market.house.post("volatilities/", instrument="WEGE3", volatility="30")

    causes = {
        1: "listed after",
        2: "open interest",
        3: "has traded",
        4: "has traded",
        6: "delta of",
    }
    for label, cause in causes.items():
        with refused("MKT-56", cause):
            delist(market, f"WEGEC{label}")
    with problem(403):
        market["3"].post("series-delistings/", instrument="WEGE3")
    assert delist(market, "WEGE3") == ["WEGEC5", "WEGEO7"]

    assert market.order(resting, "status") == "cancelled"
    with refused("TRD-4", "delisted"):
        market.buy("3", 100, "0.01", instrument="WEGEC5")
    with refused("MKT-56", "no listed series that is idle"):
        delist(market, "WEGE3")


@pytest.mark.rule("MKT-56")
def test_without_a_model_the_listings_delta_counts_and_the_limits_are_strict(market, add_series):
    for label, delta in enumerate(("0.0099", "0.01", "0.99", "0.9901", "-0.99", "-0.9901"), 1):
        add_series(f"WEGEC{label}", strike=str(label), listing={**OLD, "delta": delta})

    assert delist(market, "WEGE3") == ["WEGEC1", "WEGEC4", "WEGEC6"]


@pytest.mark.rule("MKT-56")
@pytest.mark.parametrize("expiry", ["2026-03-20", "2027-03-19"])
def test_the_house_drops_a_series_at_will_and_uses_its_code_again(market, add_series, expiry):
    add_series()
    add_series("WEGEC110", strike="11.00")
    market.trade("3-1001", "72-1001", 100, "0.10", instrument="WEGEC110")
    with problem(409, "open positions"):
        market.house.post("instruments/WEGEC110/delist/", reason="Unwanted")
    with problem(409, "already exists"):
        market.add_option(strike="12.00", expiry=expiry)

    market.house.post("instruments/WEGEC100/delist/", reason="Unwanted")
    add_series(strike="12.00", expiry=expiry)

    both = market.house.rows("instruments/", symbol="WEGEC100")
    assert pick(both, "strike", "live", "delisted_on") == [
        ("10.00", False, MONDAY),
        ("12.00", True, None),
    ]
    assert market.match("0.50", instrument="WEGEC100")["status"] == "filled"
    with problem(409, "not delisted"):
        market.house.post("instruments/WEGEC100/relist/", reason="A mistake")
    old = Instrument.objects.get(pk=both[0]["id"])
    with pytest.raises(Conflict, match="has taken the code"):
        instrument_relist.run(COMMAND_LINE, {"reason": "A mistake"}, old)
