from collections.abc import Callable, Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Model
from django_stubs_ext import StrOrPromise


class Appointment(NamedTuple):
    """A line of the calendar of notices."""

    when: date | datetime
    what: StrOrPromise
    kind: StrOrPromise
    symbol: str
    quantity: int | None
    price: Decimal
    record: Model


# Each gives the dates of the live notices that a venue keeps itself.
APPOINTMENTS: list[Callable[[], Iterable[Appointment]]] = []
