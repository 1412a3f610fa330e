from django.db import close_old_connections

from marketops.celery import app
from marketops.imports import working
from marketops.monitoring import health


@app.task(name="imports.work")
def run_jobs() -> None:
    close_old_connections()
    working.run_waiting()
    health.beat(health.FILES)
