"""Dated rates, as contracts ask for them."""

from datetime import date
from decimal import Decimal
from functools import cached_property

from clearing.registry.models import Contract, Rate
from clearing.registry.models.contracts import DOLLAR, PTAX
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict
from marketops.timekeeping import calendars
from marketops.timekeeping.calendars import Calendar

# A venue that fixes no dollar rate of its own goes by the central bank's.
STANDS_IN = {DOLLAR: PTAX}
# SQL, given an option as `instrument`.
UNDERLYINGS_CONTRACT = """(
    SELECT future.contract_id FROM registry_instrument future
    WHERE future.id = instrument.underlying_id)"""


class MissingFigure(Conflict):
    """A rate or a price that nobody has entered yet, or that cannot be right."""


class Rates:
    """Reads each rate once."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, date], Decimal | None] = {}

    @cached_property
    def banking(self) -> Calendar:
        return calendars.banking()

    def on(self, name: str, day: date) -> Decimal:
        names = [name, STANDS_IN[name]] if name in STANDS_IN else [name]
        for each in names:
            if (each, day) not in self._known:
                found = Rate.objects.filter(name=each, date=day).values_list("value", flat=True)
                self._known[each, day] = found.first()
            if (value := self._known[each, day]) is not None:
                return value
        detail = _("The rate %(name)s of %(day)s has not been entered.")
        raise MissingFigure(detail % {"name": " / ".join(names), "day": day})

    def index(self, contract: Contract | None, day: date) -> Decimal:
        """What turns the contract's amounts of that day into reais."""
        if not (contract and contract.index):
            return Decimal(1)
        return self.on(contract.index, self.banking.shift(day, -contract.index_lag))


def latest_index(contract_id: str, day: str = "'infinity'") -> str:
    """SQL for the last index known by a day, for estimates that cannot wait for the day's own."""
    return f"""CASE WHEN {contract_id} IS NULL THEN 1 ELSE coalesce((
        SELECT rate.value FROM registry_contract contract
        JOIN registry_rate rate ON rate.name IN (
            contract.index, CASE contract.index WHEN '{DOLLAR}' THEN '{STANDS_IN[DOLLAR]}' END)
        WHERE contract.id = {contract_id} AND rate.date <= {day}
        ORDER BY rate.date DESC, rate.name = contract.index DESC LIMIT 1), 1) END"""
