"""The venue's own name. As a parameter it has a history, and falls under dual control."""

from datetime import datetime

from django.http import HttpRequest

from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Text
from marketops.parameters.catalogue import Parameter, values_at
from marketops.timekeeping import clock

NAME = Parameter(
    "venue.name",
    _("The venue's name, on pages, files and statements"),
    "marketops",
    Text(max_length=60),
)


def venue_name(now: datetime | None = None) -> str:
    return values_at(now or clock.now())[NAME]


def admin_title(request: HttpRequest) -> str:
    """The admin asks several times for each page, so the request keeps the name."""
    if "venue_name" not in vars(request):
        vars(request)["venue_name"] = venue_name()
    return _("%(venue)s supervision") % {"venue": vars(request)["venue_name"]}
