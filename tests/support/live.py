"""A live venue whose time a test can still move."""

from datetime import datetime

from marketops.monitoring import health
from marketops.timekeeping import clock, sweep
from marketops.timekeeping.models import Heartbeat
from tests.support.market import at


class LiveVenue:
    def __init__(self, market, monkeypatch):
        self.house, read = market.house, clock.read
        monkeypatch.setattr(clock, "read", lambda: read()._replace(sandbox=False))
        self._mark()

    def run_to(self, day, time):
        """With the sweep at work all the while."""
        sweep.advance_sandbox(datetime.fromisoformat(at(day, time)))
        self._mark()

    def down_until(self, day, time):
        """Gives the latest outage, if there is one."""
        clock.step_to(datetime.fromisoformat(at(day, time)))
        health.forget_heartbeats()
        sweep.run_due()
        return next(iter(self.house.rows("outages/")[::-1]), None)

    def resume(self, outage, **times):
        return self.house.post(f"outages/{outage['id']}/resume/", **times)

    def _mark(self):
        Heartbeat.objects.update_or_create(name=health.LAST_SWEEP, defaults={"at": clock.now()})
