import pytest

from tests.support.cached_setup import cached_setup
from tests.support.commodities import (
    COFFEE,
    OLD_BUYER,
    SELLER,
    WAREHOUSE,
    DeliveryDesk,
    march,
)
from tests.support.market import at


@pytest.fixture
def start():
    """The first day of ICFH26's delivery period."""
    return at(march(9), "10:30")


@pytest.fixture
def desk(market):
    return _open(DeliveryDesk(market))


@cached_setup
def _open(desk):
    for account in ("3-11", "3-12", "72-21", "72-22", "72-23"):
        desk.open(account, int(account[-2:]))
    desk.house.post("instruments/", symbol=COFFEE, kind="future", contract="ICF")
    desk.house.post("warehouses/", code=WAREHOUSE, name="Porto", place="Santos", contracts=["ICF"])
    for day in (9, 10, 11, 12, 13, 20, 23):
        desk.house.post("rates/", name="PTAX", date=march(day), value="5")
        desk.settle_at(day, "300.00")


@pytest.fixture
@cached_setup
def offered(desk):
    """On Tuesday 10 at 10:00, the one buyer sees a lot of 2 of the seller's 3 contracts."""
    desk.coffee(OLD_BUYER, SELLER, 3)
    desk.approved(2)
    desk.on(10, "10:00")


@pytest.fixture
@cached_setup
def assigned(offered):
    """That evening the delivery has begun, for R$ 300,000."""
    offered.on(10, "18:01")


@pytest.fixture
@cached_setup
def invoiced(assigned):
    """The buyer is to pay on Thursday 12."""
    assigned.bill()
    assigned.act("3", "invoice", invoice="NF 77")


@pytest.fixture
@cached_setup
def ordered(invoiced):
    """On Friday 13 the goods are with the buyer, who has until 18:00 to check them."""
    invoiced.on(13, "10:01")
