import pytest

from tests.support.cached_setup import cached_setup
from tests.support.otc import OtcDesk

_open = cached_setup(OtcDesk.open)


@pytest.fixture
def otc(market):
    return _open(OtcDesk(market))
