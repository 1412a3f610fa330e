"""The calendar of every published notice."""

from datetime import datetime
from itertools import groupby

from django.http import HttpRequest, HttpResponse

from clearing.notices import queries
from clearing.notices.hooks import Appointment
from clearing.notices.models import PublicNotice
from clearing.notices.pages.lists import own_page
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.links import page_url
from marketops.kit.site import MenuItem, Section, page, render
from marketops.timekeeping import clock


def _line(each: Appointment) -> dict[str, object]:
    when, record = each.when, each.record
    return {
        **each._asdict(),
        "day": clock.business_date(when) if isinstance(when, datetime) else when,
        "time": clock.as_text(when)[11:16] if isinstance(when, datetime) else "",
        "url": own_page(record) if isinstance(record, PublicNotice) else page_url(record),
    }


@page(
    "notice-calendar/",
    "notice-calendar",
    menu=MenuItem(Section.NOTICES, _("Calendar of notices"), 10),
)
def calendar_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    lines = map(_line, queries.calendar(clock.now()))
    days = [(day, list(same)) for day, same in groupby(lines, lambda line: line["day"])]
    return render(request, actor, "notices/calendar.html", {"days": days})
