from typing import Any

from django.apps import AppConfig
from django.contrib import admin
from django.db.backends.signals import connection_created
from django.utils.module_loading import autodiscover_modules

from marketops.runtime.addresses import KEEPALIVES, UNANSWERED_MILLISECONDS

# Importing these modules of an app registers its rules, scopes, operations, deadlines,
# invariants, file formats, routes and pages.
ROOMS = ("rules", "queries", "services", "deadlines", "invariants", "files", "api", "pages")

SESSION_SETTINGS = {
    # Without it, each of pgtrigger's triggers raises and catches an error as it fires. The longer
    # the statement, the longer that takes: 3 ms a row in one of 100,000 rows.
    "pgtrigger.ignore": "{}",
    "tcp_user_timeout": UNANSWERED_MILLISECONDS,
    **{f"tcp_{name}": value for name, value in KEEPALIVES.items()},
}


class MarketopsConfig(AppConfig):
    name = "marketops"

    def ready(self) -> None:
        connection_created.connect(_set_up_session)
        autodiscover_modules(*ROOMS)
        admin.autodiscover()


def _set_up_session(connection: Any, **_: Any) -> None:
    statements = (f"SET {name} = '{value}'" for name, value in SESSION_SETTINGS.items())
    connection.connection.execute("; ".join(statements))
