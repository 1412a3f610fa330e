import pytest

from tests.support.cached_setup import cached_setup
from tests.support.notices import FUND, PEOPLE, NoticeDesk


@pytest.fixture
def desk(empty_market):
    return _open(NoticeDesk(empty_market))


@cached_setup
def _open(desk):
    """No asset has a book here, so that the days pass quickly."""
    for code in ("3", "72"):
        desk.add_broker(code)
    desk.add_broker("90", roles=["AC"], accounts=["1001"])
    for account in PEOPLE:
        desk.open(account, int(account[-2:]))
    desk.house.post("instruments/", symbol="WEGE3", kind="share")
    desk.house.post("instruments/", symbol=FUND, kind="fund", issued_quantity=3000, round_lot=1)
