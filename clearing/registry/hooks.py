from collections.abc import Callable
from datetime import datetime

from clearing.registry.models import Account, Instrument
from marketops.access.actors import Actor
from marketops.hooks import Signal

AccountCheck = Callable[[Account], bool]
# Each says whether the account still has anything in its app.
HAS_POSITION: list[AccountCheck] = []
HAS_OPTIONS: list[AccountCheck] = []


@Signal
def instrument_changed(
    *, instrument: Instrument, changed: set[str], actor: Actor, now: datetime
) -> None:
    """`changed` has the names of the terms that got a new value."""


@Signal
def status_changed(*, account: Account) -> None:
    """The account was suspended, deactivated or made active again."""
