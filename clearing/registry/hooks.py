from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from clearing.registry.models import Account, Instrument, Rate
from marketops.access.actors import Actor
from marketops.hooks import Signal

if TYPE_CHECKING:
    from clearing.registry.domain.erasure import Erasure
    from clearing.registry.domain.roles import Commitment
    from marketops.imports.formats import Intake

AccountCheck = Callable[[Account], bool]
# Each says whether the account still has anything in its app.
HAS_POSITION: list[AccountCheck] = []
HAS_OPTIONS: list[AccountCheck] = []
# Each says whether a deposit account still relies on its link to SELIC.
USES_SELIC: list[AccountCheck] = []

# Beside open business, what stops a participant from giving up a role or its clearing member.
COMMITMENTS: list["Commitment"] = []


@Signal
def instrument_changed(
    *, instrument: Instrument, changed: set[str], actor: Actor, now: datetime
) -> None:
    """`changed` has the names of the terms that got a new value."""


@Signal
def status_changed(*, account: Account) -> None:
    """The account was suspended, deactivated or made active again."""


@Signal
def investor_erasing(*, erasure: "Erasure") -> None:
    """The investor still has its name. Each app refuses, or clears what only it knows of."""


@Signal
def settlement_rates_entered(*, now: datetime) -> None:
    """By hand or from a file, for any day."""


@Signal
def rate_entered(*, rate: Rate, now: datetime) -> None:
    """A dated rate is new, or has been corrected."""


@Signal
def bond_registered(*, bond: Instrument, now: datetime) -> None:
    """A federal bond has been stored."""


class Quoted(NamedTuple):
    """What a file of quotes says of one instrument, over all of its days."""

    instrument: Instrument
    last_day: date
    # The last close, or a future's last settlement price or rate.
    price: Decimal
    average_quantity: int | None
    volume: Decimal | None


@Signal
def listing_asked(*, intake: "Intake", quotes: Sequence[Quoted]) -> None:
    """A file's prices are stored, and its sender wants books for those in `intake.to_list`."""
