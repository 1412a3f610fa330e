from django.db import close_old_connections

from marketops.celery import app
from marketops.monitoring import health
from marketops.records import feed
from marketops.timekeeping import sweep


@app.task(name="timekeeping.sweep")
def sweep_deadlines() -> None:
    close_old_connections()
    sweep.run_due()
    feed.number_committed()
    health.beat(health.SWEEP)
