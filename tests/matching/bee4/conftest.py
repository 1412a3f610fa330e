import pytest

from tests.support.bee4 import TokenDesk


@pytest.fixture
def bee4(market):
    return TokenDesk(market).open()
