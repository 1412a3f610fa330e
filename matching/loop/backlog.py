"""How far the matching loop is behind the journal."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, Min
from django.db.models.functions import Coalesce
from prometheus_client.core import GaugeMetricFamily

from marketops.timekeeping import clock
from matching.models import PARTITIONS, Command


class Backlog(NamedTuple):
    partition: int
    commands: int = 0
    since: datetime | None = None  # by the wall clock


def by_partition() -> list[Backlog]:
    pending = Command.objects.filter(sequence=None).values_list("listing__partition")
    rows = pending.annotate(Count("pk"), since=Min(Coalesce("not_before", "recorded_at")))
    waiting = {row[0]: Backlog(*row) for row in rows}
    return [waiting.get(number, Backlog(number)) for number in range(PARTITIONS)]


def gauges() -> Iterator[GaugeMetricFamily]:
    now, labels = clock.wall_now(), ["partition"]
    pending = GaugeMetricFamily("marketops_journal_pending", "Commands not run.", labels=labels)
    lag = GaugeMetricFamily("marketops_journal_lag_seconds", "The oldest's wait.", labels=labels)
    for partition, commands, since in by_partition():
        pending.add_metric([str(partition)], commands)
        lag.add_metric([str(partition)], max((now - (since or now)).total_seconds(), 0))
    yield from (pending, lag)
