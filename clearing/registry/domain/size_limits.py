"""Keeping all that is open small enough to be stored and added up, at any price.

An amount has 26 digits before the point and a price 9, which leaves 17 for the units that a price
is multiplied by. Two of those are kept for margin, interest and fines. A quantity has 18.
"""

from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from clearing.registry.domain import open_business
from clearing.registry.models import Instrument
from marketops.i18n.messages import gettext as _
from marketops.problems import Invalid

MARKET_UNITS_MAX = 10**15
# Less, so that no one participant can leave the others without room.
PARTICIPANT_UNITS_MAX = 10**14
# Up to this size the totals are not read: it would take 10**8 such entries to overflow.
ORDINARY_UNITS = 10**9
ORDINARY_VALUE = 10**13
# A file skips that check too, up to the size of this many such entries.
ORDINARY_ENTRIES = 1000


def units_of(instrument: Instrument, quantity: int) -> Decimal:
    """An option on a future becomes that future, so the greater multiplier counts."""
    sized = filter(None, (instrument, instrument.underlying))
    return quantity * max(Decimal(1), *(each.multiplier or Decimal(1) for each in sized))


class Headroom:
    """What one request may still add. The house's requests name no participant."""

    def __init__(self, participant_id: int | None = None) -> None:
        self._participant_id = participant_id
        self._taken = 0

    def take(self, instrument: Instrument, quantity: int, price: Decimal | None = None) -> None:
        units = units_of(instrument, quantity)
        self.take_units(units, units * abs(price or Decimal(0)))

    def take_units(
        self,
        units: Decimal | Fraction | int,
        value: Decimal | int = 0,
        *,
        entries: int = 1,
        field: str = "quantity",
    ) -> None:
        scale = min(entries, ORDINARY_ENTRIES)
        if units <= ORDINARY_UNITS * scale and value <= ORDINARY_VALUE * scale:
            return
        wanted = self._taken + int(units)
        if self._participant_id and self._own + wanted > PARTICIPANT_UNITS_MAX:
            detail = _(
                "This is too large to be added up: a participant may have 10^14 units open, "
                "counting each quantity times its multiplier."
            )
            raise Invalid(detail, field=field)
        if self._market + wanted > MARKET_UNITS_MAX:
            detail = _(
                "This is too large to be added up: the market may have 10^15 units open, "
                "counting each quantity times its multiplier."
            )
            raise Invalid(detail, field=field)
        self._taken = wanted

    @cached_property
    def _own(self) -> int:
        return open_business.units_open(self._participant_id)

    @cached_property
    def _market(self) -> int:
        return open_business.units_open()
