import pytest

from tests.support.bee4 import TokenDesk
from tests.support.remembering import remembered

_open = remembered(TokenDesk.open)


@pytest.fixture
def bee4(market):
    return _open(TokenDesk(market))
