import pytest

from marketops.demo.cast import invented_cnpj
from tests.support.cached_setup import cached_setup


@pytest.fixture
def listing():
    """WEGE3's terms. Parametrize it for others."""
    return {}


@pytest.fixture
@cached_setup
def market(empty_market, listing):
    """As the usual one, with WEGE3 an index stock at Bovespa, and a client in each account 9."""
    for serial, code in enumerate(("3", "72")):
        empty_market.add_broker(code)
        empty_market.house.post("investors/", document=invented_cnpj(serial), name="Client")
        empty_market.house.post(
            "accounts/", participant=code, number="9", investor=invented_cnpj(serial)
        )
    empty_market.add_share(
        "WEGE3", **{"venue": "bovespa", "tunnels_enabled": True, "in_index": True, **listing}
    )
    return empty_market
