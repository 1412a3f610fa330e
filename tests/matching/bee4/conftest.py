import pytest

from tests.support.bee4 import TokenDesk
from tests.support.cached_setup import cached_setup

_open = cached_setup(TokenDesk.open)


@pytest.fixture
def bee4(market):
    return _open(TokenDesk(market))
