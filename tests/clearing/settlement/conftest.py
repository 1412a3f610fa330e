import pytest

from tests.support.cached_setup import cached_setup
from tests.support.settlement import BUYER, SELLER, SELLER_KEPT, SettlementDesk


@pytest.fixture
@cached_setup
def market(empty_market):
    """WEGE3 has no book here, so that the days pass quickly."""
    for code in ("3", "72"):
        empty_market.add_broker(code)
    empty_market.house.post("instruments/", symbol="WEGE3", kind="share")
    return empty_market


@pytest.fixture
def desk(back_office):
    return _open_desk(SettlementDesk(back_office))


@cached_setup
def _open_desk(desk):
    desk.add_broker("90", roles=["AC"], accounts=())
    for account in (SELLER, BUYER, SELLER_KEPT):
        desk.open(account, int(account[-2:]))
