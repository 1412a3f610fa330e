import os

from celery import Celery
from celery.signals import after_task_publish, worker_init

from marketops.runtime import broker
from marketops.runtime.collector import collect_seldom

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "marketops.settings")
# `serve` has run Django's checks already, and they would slow a worker's restart.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

app = Celery("marketops")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@worker_init.connect
def _tune(**signal: object) -> None:
    collect_seldom()


@after_task_publish.connect
def _bound_the_queue(routing_key: str, **signal: object) -> None:
    broker.drop_old_offers(app, routing_key)
