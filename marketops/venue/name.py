"""The venue's own name. As a parameter it has a history, and falls under dual control."""

from django.http import HttpRequest

from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Text
from marketops.parameters.catalogue import Parameter
from marketops.timekeeping import clock

NAME = Parameter(
    "venue.name",
    _("The venue's name, on pages, files and statements"),
    "marketops",
    Text(max_length=60),
)


# Every page asks, so it is one statement, with the clock in it.
IN_FORCE = Prepared(f"""
    SELECT value #>> '{{}}' FROM parameters_parametervalue, ({clock.READING}) reading (now)
    WHERE name = '{NAME.name}' AND valid_from <= now ORDER BY valid_from DESC, id DESC LIMIT 1
""")


def venue_name() -> str:
    return next((str(name) for (name,) in sql.rows(IN_FORCE)), NAME.default)


def admin_title(request: HttpRequest) -> str:
    """The admin asks several times for each page, so the request keeps the name."""
    if "venue_name" not in vars(request):
        vars(request)["venue_name"] = venue_name()
    return _("%(venue)s supervision") % {"venue": vars(request)["venue_name"]}
