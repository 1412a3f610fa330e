import pytest

from tests.support import lending as names
from tests.support.cached_setup import cached_setup
from tests.support.lending import LendingDesk


@pytest.fixture
@cached_setup
def market(empty_market):
    """WEGE3 has no book here, so that the weeks pass quickly."""
    for code in ("3", "72"):
        empty_market.add_broker(code, accounts=["1001"])
    empty_market.house.post("instruments/", symbol="WEGE3", kind="share")
    return empty_market


@pytest.fixture
def desk(back_office):
    return _open_desk(LendingDesk(back_office))


@cached_setup
def _open_desk(desk):
    """The lender holds 10,000 WEGE3, which averaged 25.40 before the first day."""
    desk.open(names.LENDER, 11)
    desk.open(names.BORROWER, 12)
    desk.deposit(names.LENDER, 10_000)
    desk.price("WEGE3", "2026-01-02", "25.40")


@pytest.fixture
@cached_setup
def others(desk):
    """Carrying participants and a custodian, with the two investors' accounts."""
    desk.add_broker("8", accounts=())
    desk.add_broker("9", roles=["PL", "MC", "AC"], accounts=())
    desk.add_broker("90", roles=["AC"], accounts=())
    for account in (names.LENDER_GIVES_UP, names.LENDER_CARRIED, names.LENDER_KEPT):
        desk.open(account, 11)
    for account in (names.BORROWER_GIVES_UP, names.BORROWER_CARRIED, names.BORROWER_KEPT):
        desk.open(account, 12)
    desk.link("give_up", names.LENDER_GIVES_UP, names.LENDER_CARRIED)
    desk.link("give_up", names.BORROWER_GIVES_UP, names.BORROWER_CARRIED)
    for account in (names.LENDER_CARRIED, names.LENDER_KEPT):
        desk.deposit(account, 10_000)
    return desk


@pytest.fixture
def fund(desk):
    """The lender holds a fixed-income ETF too, which broker 72's own account may borrow."""
    desk.house.post("instruments/", symbol=names.BOND_FUND, kind="etf", fixed_income=True)
    desk.price(names.BOND_FUND, "2026-01-02", "100.00")
    desk.deposit(names.LENDER, 10_000, names.BOND_FUND)
    return desk
