import pytest

from tests.support.otc import OtcDesk


@pytest.fixture
def otc(market):
    return OtcDesk(market).open()
