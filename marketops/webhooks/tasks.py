from django.db import close_old_connections

from marketops.celery import app
from marketops.monitoring import health
from marketops.webhooks.senders import Senders

_senders = Senders()


@app.task(name="webhooks.send")
def send_webhooks() -> None:
    close_old_connections()
    _senders.offer()
    health.beat(health.WEBHOOKS)
