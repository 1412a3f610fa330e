from django.db import connection

from marketops.access.scopes import house_only, public, scope
from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.timekeeping.models import Clock
from marketops.venue.models import Control, ControlName, HeldRequest

scope(Control, public)
scope(HeldRequest, house_only)

TURNED_ON = Prepared('SELECT name FROM venue_control WHERE "on"')


def turned_on() -> set[str]:
    return {name for (name,) in sql.rows(TURNED_ON)}


def is_on(control: ControlName) -> bool:
    return control in turned_on()


def off_while_live() -> list[ControlName]:
    """A sandbox has none. A data set that is yet to be upgraded has them all."""
    tables = connection.introspection.table_names()
    if Clock._meta.db_table not in tables or Clock.objects.filter(sandbox=True).exists():
        return []
    on = turned_on() if Control._meta.db_table in tables else set()
    return [control for control in ControlName if control not in on]
