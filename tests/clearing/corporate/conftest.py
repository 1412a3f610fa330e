import pytest

from tests.support.cached_setup import cached_setup
from tests.support.corporate import (
    DIEGO,
    ELISA,
    NEW,
    OTHER_CLASS,
    RECEIPT,
    RIGHT,
    SPUN,
    CorporateDesk,
)
from tests.support.desk import ANA, BRUNO, CARLA, Desk


@pytest.fixture
@cached_setup
def market(empty_market):
    """WEGE3 has no book here, so that the days pass quickly."""
    for code in ("3", "72"):
        empty_market.add_broker(code, accounts=["1001"])
    for symbol in ("WEGE3", OTHER_CLASS, NEW, SPUN):
        empty_market.house.post("instruments/", symbol=symbol, kind="share")
    empty_market.house.post("instruments/", symbol=RIGHT, kind="right", expiry="2026-03-31")
    empty_market.house.post("instruments/", symbol=RECEIPT, kind="receipt")
    return empty_market


@pytest.fixture
def desk(back_office, supervisor):
    return CorporateDesk(_open_desk(Desk(back_office)).market, supervisor("second"))


@cached_setup
def _open_desk(desk):
    """WEGE3 last closed at 20.00."""
    for account in (ANA, BRUNO, CARLA, DIEGO, ELISA):
        desk.open(account, int(account[-2:]))
    desk.price("WEGE3", "2026-02-27", "20.00")
