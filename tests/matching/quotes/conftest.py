import pytest

from tests.support.cached_setup import cached_setup
from tests.support.quotes import QuoteDesk


@cached_setup
def _list(market):
    for code in ("8", "15"):
        market.add_broker(code)
    market.add_share("WEGE3R", "rfq", tunnels_enabled=True)


@pytest.fixture
def desk(market):
    _list(market)
    return QuoteDesk(market)
