from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from datetime import date, datetime

from clearing.custody.models import Deposit, Withdrawal
from clearing.registry.models import Account, Instrument
from marketops.hooks import Signal

# Each brings up to date something that may free assets, such as a covered option bought back.
REFRESHERS: list[Callable[[], None]] = []
# Each wraps a change in these accounts' collateral, and raises if too little would be left.
COLLATERAL_GUARDS: list[Callable[[datetime, Sequence[Account]], AbstractContextManager[None]]] = []


# Settlement sends these, holding the positions lock. They are here so that lower apps can join.
@Signal
def delivery_starting(*, day: date, now: datetime) -> None:
    """The sellers' assets are about to be taken."""


@Signal
def balances_closing(*, day: date, now: datetime) -> None:
    """The day's net balances are about to become final."""


@Signal
def day_settled(*, day: date, now: datetime) -> None:
    """Assets and cash have been exchanged."""


@Signal
def buy_in_reversed(*, account: Account, asset: Instrument, carteira: str, now: datetime) -> None:
    """The creditor's account gets cash, and will never receive the asset."""


@Signal
def bond_transfer_asked(*, transfer: Deposit | Withdrawal, now: datetime) -> None:
    """A bond's deposit or withdrawal is stored as pending. The handler sends it to SELIC."""
