"""What the home page shows. Each area adds its own figures, deadlines, charts and lists."""

from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple, TypeVar

from django.db.models import Count, QuerySet
from django.utils.translation import get_language
from django_stubs_ext import StrOrPromise

from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.kit.charts import Bars
from marketops.kit.parts import Figure, Panel
from marketops.kit.slow import kept_if_slow
from marketops.timekeeping import clock

T = TypeVar("T")

TASKS_MAX = 12
LIMITS_OF_A_KIND_MAX = 3


class Task(NamedTuple):
    """Something that the reader must see to, by an instant or within a day."""

    due: date
    label: StrOrPromise
    url: str
    rows: int | None = None

    @property
    def is_timed(self) -> bool:
        return isinstance(self.due, datetime)


# Keyed by their place on the page.
FIGURES: dict[int, Callable[[Actor, datetime], Figure | None]] = {}
CHARTS: dict[int, Callable[[Actor, datetime], Bars]] = {}
PANELS: dict[int, Callable[[Actor, datetime], Panel | None]] = {}

AGENDA: list[Callable[[Actor, datetime], Iterable[Task]]] = []


def for_traders(part: Callable[[Actor, datetime], T]) -> Callable[[Actor, datetime], T | None]:
    """Hides a part of the page from a pure custodian, for whom it would always be zero."""
    trades = supervisors_or(Role.PNP, Role.PL, Role.PN, Role.MC)
    return lambda actor, now: part(actor, now) if trades(actor) else None


def tasks_by_limit(rows: QuerySet[Any], limit: str, label: StrOrPromise, url: str) -> list[Task]:
    """One task for each of the first few limits among the rows."""
    groups = rows.exclude(**{limit: None}).values_list(limit).annotate(Count("pk")).order_by(limit)
    return [Task(due, label, url, count) for due, count in groups[:LIMITS_OF_A_KIND_MAX]]


def charts(actor: Actor, now: datetime) -> list[Bars]:
    """Cached when slow: charts sum up a whole day, and home pages refresh every few seconds."""
    reader = actor.participant_id, get_language(), clock.business_date(now)
    drawn = (
        kept_if_slow((chart, reader), partial(chart, actor, now))
        for _place, chart in sorted(CHARTS.items())
    )
    return [chart for chart in drawn if chart.bars]


def agenda(actor: Actor, now: datetime) -> list[Task]:
    tasks = (task for source in AGENDA for task in source(actor, now))
    return sorted(tasks, key=_last_instant)[:TASKS_MAX]


def _last_instant(task: Task) -> datetime:
    due = task.due
    return due if isinstance(due, datetime) else clock.instant(due, datetime.max.time())
