import pytest

from tests.support.cached_setup import cached_setup
from tests.support.otc_contracts import BUYER, DEBT, ETF, SELLER, ContractDesk


@pytest.fixture
def desk(empty_market):
    return _open(ContractDesk(empty_market))


@cached_setup
def _open(desk):
    """WEGE3 has no book here, so that the days pass quickly."""
    for code in ("3", "72"):
        desk.add_broker(code, accounts=["1001"])
    desk.house.post("instruments/", symbol="WEGE3", kind="share")
    desk.open(BUYER, 11)
    desk.open(SELLER, 12)
    desk.house.post("instruments/", symbol=ETF, kind="etf")
    desk.house.post("instruments/", symbol=DEBT, kind="debenture")
    desk.house.post("etf-indices/", etf=ETF, assets=["WEGE3"])
