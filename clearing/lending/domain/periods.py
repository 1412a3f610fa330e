"""The periods of income statements."""

from calendar import monthrange
from datetime import date
from functools import cache

from clearing.registry.models import Category


@cache
def around(day: date, category: str) -> tuple[date, date]:
    """The first and last days of an individual's year, or of any other investor's quarter."""
    months = 12 if category == Category.INDIVIDUAL else 3
    first = (day.month - 1) // months * months + 1
    last = first + months - 1
    return date(day.year, first, 1), date(day.year, last, monthrange(day.year, last)[1])
