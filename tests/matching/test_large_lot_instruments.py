"""Midpoint, RFQ and block instruments: which may exist, and what they take from their asset."""

import pytest

from clearing.registry.models import Instrument
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY

KINDS = {"WEGE3M": "midpoint", "WEGE3R": "rfq", "WEGE3Q": "block"}


@pytest.fixture
def lots(market):
    for symbol, kind in KINDS.items():
        market.add_share(symbol, kind)
    return market


@pytest.mark.rule("SPC-11")
def test_a_large_lot_has_its_assets_ticker_and_a_minimum_lot(market):
    add = market.house.post
    market.add_share("BALC3B")
    market.add_option()
    with refused("SPC-11", "WEGE3M"):
        add("instruments/", symbol="WEGE3Q", kind="midpoint", underlying="WEGE3")
    for asset in ("BALC3B", "WEGEC100"):
        with refused("SPC-11", asset, "underlying"):
            add("instruments/", symbol=f"{asset}Q", kind="block", underlying=asset)
    with problem(400, "underlying"):
        add("instruments/", symbol="NADA3R", kind="rfq")
    with problem(400, "minimum_lot"):
        market.house.patch("instruments/WEGE3/", minimum_lot=500)

    usual = add("instruments/", symbol="WEGE3R", kind="rfq")
    stated = add("instruments/", symbol="WEGE3M", kind="midpoint", minimum_lot=500)

    assert pick([usual, stated], "underlying", "minimum_lot") == [("WEGE3", 10_000), ("WEGE3", 500)]


@pytest.mark.rule("SPC-11")
def test_it_is_listed_after_its_asset_and_at_that_reference_price(market):
    market.house.post("instruments/", symbol="CAJU3", kind="share")
    with refused("SPC-11", "CAJU3"):
        market.add_share("CAJU3Q", "block")
    with refused("SPC-11", "venue"):
        market.add_share("WEGE3M", "midpoint", venue="bovespa")

    listing = market.add_share("WEGE3R", "rfq", price="12.00")

    assert listing["reference_price"] == "10.00"
    assert pick(listing["warnings"], "rule") == ["SPC-11"]


@pytest.mark.rule("SPC-11")
@pytest.mark.long
def test_each_takes_its_assets_close_and_its_trades_settle_in_the_asset(lots):
    lots.match("10.50", 10_000, instrument="WEGE3Q")
    lots.match("10.20")
    lots.trade("3-1001", "72-1001", 20_000, instrument="WEGE3R")

    lots.go_to(TUESDAY, "10:30")

    for symbol in KINDS:
        assert lots.house.get(f"listings/{symbol}/")["reference_price"] == "10.20"
        assert pick(lots.house.rows("prices/", instrument=symbol, date=MONDAY), "close") == [
            "10.20"
        ]
    block = lots.house.rows("prices/", instrument="WEGE3Q")
    assert pick(block, "high", "quantity") == [("10.50", 10_000)]
    assert lots.instructions("3-1001", WEDNESDAY, ("asset", "quantity")) == [("WEGE3", 20_000)]


@pytest.mark.rule("SPC-15", "SPC-20")
def test_an_rfq_instrument_takes_no_order_and_no_cross(lots):
    with refused("SPC-20", "request for quote"):
        lots.buy("3", 10_000, "10.00", instrument="WEGE3R")
    with refused("SPC-15"):
        lots.cross("10.00", 10_000, instrument="WEGE3R")


def test_one_that_was_imported_as_other_becomes_a_large_lot_and_keeps_its_prices(market):
    stored = market.house.post("instruments/", symbol="WEGE3Q", kind="share", name="WEG ON")
    market.house.post("prices/", instrument="WEGE3Q", date="2026-02-27", close="9", average="9")
    with problem(409):
        market.add_share("WEGE3Q", "block")
    Instrument.objects.filter(symbol="WEGE3Q").update(kind="other")

    market.add_share("WEGE3Q", "block")

    made = market.house.get("instruments/WEGE3Q/")
    assert pick(made, "id", "kind", "name") == (stored["id"], "block", "WEG ON")
    assert pick(market.house.rows("prices/", instrument="WEGE3Q"), "close") == ["9.00"]
