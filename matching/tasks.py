from contextlib import suppress

from celery.worker import state
from django.db import close_old_connections
from kombu.exceptions import OperationalError

from marketops.celery import app
from matching.loop import lease


@app.task(name="matching.lease")
def hold_lease() -> None:
    """Renews itself for an unbroken service. Beat offers it too, for a worker that has none."""
    close_old_connections()
    while state.should_stop is None:
        lease.serve(is_stopping=lambda: state.should_stop is not None)
        # Matching needs no broker, so it goes on here while there is none.
        with suppress(OperationalError):
            hold_lease.apply_async(queue="matching", expires=lease.LEASE_SECONDS, retry=False)
            return
