import pytest

from tests.support.otc import OtcDesk
from tests.support.remembering import remembered

_open = remembered(OtcDesk.open)


@pytest.fixture
def otc(market):
    return _open(OtcDesk(market))
