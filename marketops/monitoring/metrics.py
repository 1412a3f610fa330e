"""Prometheus metrics. The gauges are read from the database, so any web process has them all."""

from collections.abc import Callable, Iterator
from typing import Any

from django.http import HttpResponse
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from rest_framework.request import Request

from marketops.api.views import ActorView
from marketops.i18n.messages import gettext as _
from marketops.monitoring import health
from marketops.monitoring.requests import LATENCY
from marketops.problems import Forbidden
from marketops.timekeeping import clock, sweep
from marketops.timekeeping.holds import Holds

Gauges = Callable[[], Iterator[GaugeMetricFamily]]


def _deadlines() -> Iterator[GaugeMetricFamily]:
    now = clock.now()
    late = [(now - due.at).total_seconds() for due in sweep.upcoming() if due.at <= now]
    yield GaugeMetricFamily("marketops_overdue_deadlines", "Kinds that are due.", len(late))
    yield GaugeMetricFamily(
        "marketops_overdue_seconds", "How late the oldest is.", max(late, default=0)
    )
    held = Holds()
    yield GaugeMetricFamily(
        "marketops_failing_deadlines", "Kinds that are set aside.", len(held.failures)
    )
    yield GaugeMetricFamily(
        "marketops_outage_holding", "Whether an outage awaits a supervisor.", bool(held.outage)
    )


def _parts() -> Iterator[GaugeMetricFamily]:
    gauge = GaugeMetricFamily("marketops_up", "Whether a part is working.", labels=["part"])
    for part, is_up in health.full_report().items():
        gauge.add_metric([part], is_up)
    yield gauge


GAUGES: list[Gauges] = [_parts, _deadlines]


class _Stored(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        for gauges in GAUGES:
            yield from gauges()


_registry = CollectorRegistry()
_registry.register(LATENCY)
_registry.register(_Stored())


class MetricsView(ActorView):
    schema = None

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)

    def get(self, request: Request) -> HttpResponse:
        if not self.actor.is_house:
            raise Forbidden(_("This page is for the house's staff."))
        return HttpResponse(generate_latest(_registry), CONTENT_TYPE_LATEST)
