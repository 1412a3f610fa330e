from django.db import close_old_connections

from marketops.celery import app
from matching.loop import lease


@app.task(name="matching.lease")
def hold_lease() -> None:
    """Renews itself for an unbroken service. Beat offers it too, in case a worker was killed."""
    close_old_connections()
    if lease.serve():
        hold_lease.apply_async(queue="matching", expires=lease.LEASE_SECONDS, retry=False)
