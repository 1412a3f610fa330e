import time

from celery.worker import state
from django.db import close_old_connections
from kombu.exceptions import OperationalError

from marketops.celery import app
from matching.loop import lease

# Each try at a silent broker stops the books until it times out, so tries are far apart.
RENEW_AGAIN_SECONDS = 30


@app.task(name="matching.lease")
def hold_lease() -> None:
    """Queues the next lease as it ends. Beat queues one too, in case that is lost."""
    close_old_connections()
    renew_at = 0.0
    while state.should_stop is None:
        lease.serve(is_stopping=lambda: state.should_stop is not None)
        if time.monotonic() < renew_at:
            continue
        try:
            hold_lease.apply_async(queue="matching", retry=False)
        except OperationalError:
            # Matching itself needs no broker, so it continues here while the broker is down.
            renew_at = time.monotonic() + RENEW_AGAIN_SECONDS
        else:
            return
