from datetime import date

from marketops.access.scopes import house_only, public, scope
from marketops.dayend.models import DayEnd, DayEndStep, Progress

scope(DayEnd, public)
scope(DayEndStep, house_only)


def latest() -> DayEnd | None:
    return DayEnd.objects.order_by("date").last()


def is_over(day: date) -> bool:
    return DayEnd.objects.filter(date=day).exclude(status=Progress.RUNNING).exists()
