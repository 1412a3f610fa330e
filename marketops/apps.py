from typing import Any

from django.apps import AppConfig
from django.contrib import admin
from django.db.backends.signals import connection_created
from django.utils.module_loading import autodiscover_modules

from marketops.runtime.addresses import KEEPALIVES, UNANSWERED_MILLISECONDS

# Importing these modules of an app registers its rules, scopes, operations, deadlines,
# invariants, file formats, routes and pages.
ROOMS = ("rules", "queries", "services", "deadlines", "invariants", "files", "api", "pages")


class MarketopsConfig(AppConfig):
    name = "marketops"

    def ready(self) -> None:
        connection_created.connect(_ignore_no_trigger)
        connection_created.connect(_drop_us_if_lost)
        autodiscover_modules(*ROOMS)
        admin.autodiscover()


def _ignore_no_trigger(connection: Any, **_: Any) -> None:
    """Without this setting, each of pgtrigger's triggers raises and catches an error as it fires.

    The longer the statement, the longer that takes: 3 ms a row in one of 100,000 rows.
    """
    connection.connection.execute("SET pgtrigger.ignore = '{}'")


def _drop_us_if_lost(connection: Any, **_: Any) -> None:
    limits = {**KEEPALIVES, "user_timeout": UNANSWERED_MILLISECONDS}
    connection.connection.execute("".join(f"SET tcp_{name} = {n};" for name, n in limits.items()))
