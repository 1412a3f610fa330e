from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from django.apps import AppConfig, apps
from django.contrib import admin
from django.db.backends.signals import connection_created
from django.utils.module_loading import module_has_submodule

from marketops.db import locks
from marketops.runtime.addresses import KEEPALIVES, UNANSWERED_MILLISECONDS

# The modules in which an app declares things. Each is loaded at start-up, for all apps in turn.
ROOMS = ("rules", "queries", "services", "deadlines", "invariants", "files", "api", "pages")
PACKAGES = ("marketops.", "clearing.", "matching.")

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
        connection_created.connect(locks.limit_new_connection)
        for room in (*ROOMS, "handlers"):
            for app in apps.get_app_configs():
                if module_has_submodule(app.module, room):
                    _load(f"{app.name}.{room}")
        admin.autodiscover()


def _load(room: str) -> None:
    """Where one of our rooms is a package, each module in it is loaded."""
    folders = getattr(import_module(room), "__path__", ())
    for module in iter_modules(folders if room.startswith(PACKAGES) else ()):
        import_module(f"{room}.{module.name}")


def _set_up_session(connection: Any, **_: Any) -> None:
    statements = (f"SET {name} = '{value}'" for name, value in SESSION_SETTINGS.items())
    connection.connection.execute("; ".join(statements))
