from datetime import date

from marketops.access.scopes import house_only, public, scope
from marketops.dayend.models import DayEnd, DayEndStep, Progress
from marketops.db import compiled_queries

scope(DayEnd, public)
scope(DayEndStep, house_only)


LATEST = compiled_queries.Select("dayend_dayend night ORDER BY date DESC LIMIT 1", night=DayEnd)


def latest() -> DayEnd | None:
    last: DayEnd | None = LATEST.first()
    return last


def is_over(day: date) -> bool:
    return DayEnd.objects.filter(date=day).exclude(status=Progress.RUNNING).exists()
