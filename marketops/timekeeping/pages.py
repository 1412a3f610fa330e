from datetime import datetime

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import actions, home, parts
from marketops.kit.forms import OperationForm
from marketops.kit.pages import Pages
from marketops.kit.site import MenuItem, Section, page, render
from marketops.timekeeping import api, calendars, clock, sweep
from marketops.timekeeping.holds import Holds
from marketops.timekeeping.services import clock_move

calendar_overrides = Pages(
    api.calendar_overrides,
    ["id", "date", "calendar", "is_business_day", "reason"],
    section=Section.HOUSE,
    position=30,
    title=_("Calendars"),
    intro=_("Weekends and Brazilian holidays are known already. These days differ from them."),
    filters=["calendar"],
    ordering=["-date"],
)

deadline_runs = Pages(
    api.deadline_runs,
    ["id", "name", "due_at", "ran_at"],
    allowed=supervisors,
    empty=_("A deadline appears here once its time has come."),
)

deadline_failures = Pages(
    api.deadline_failures,
    ["id", "deadline", "due_at", "status", "tries", "cause"],
    section=Section.HOUSE,
    position=12,
    intro=_(
        "A deadline that fails is set aside and tried again by itself. Only what depends on it "
        "waits."
    ),
    empty=_("No deadline has failed."),
    record_template="timekeeping/failure.html",
    filters=["status"],
    allowed=supervisors,
    live=True,
)
outages = Pages(
    api.outages,
    ["id", "began_at", "ended_at", "status", "days_lost"],
    section=Section.HOUSE,
    position=13,
    intro=_(
        "After a live venue has been down, every limit that would count against someone waits "
        "until you resume with new times."
    ),
    empty=_("There has been no outage."),
    record_template="timekeeping/outage.html",
    apart=["held"],
    record_context=lambda actor, outage: {
        "deadlines": [(sweep.label_of(each.deadline), each) for each in outage.held.all()]
    },
    filters=["status"],
    allowed=supervisors,
    live=True,
)


def _failing(actor: Actor, now: datetime) -> parts.Figure | None:
    if not (actor.is_house and (failures := Holds().failures)):
        return None
    url = reverse("deadline-failures", query={"status": "failing"})
    return parts.Figure(_("Deadlines set aside"), len(failures), url, urgent=True)


def _held(actor: Actor, now: datetime) -> parts.Figure | None:
    if not (actor.is_house and (outage := Holds().outage)):
        return None
    url = reverse("outages-record", args=[outage.pk])
    return parts.Figure(_("Deadlines held by an outage"), outage.held.count(), url, urgent=True)


home.FIGURES[3], home.FIGURES[4] = _held, _failing


def troubles(actor: Actor, now: datetime) -> list[parts.Figure]:
    return [figure for each in (_held, _failing) if (figure := each(actor, now))]


@page("clock/", "clock", menu=MenuItem(Section.HOUSE, _("Clock"), 10), allowed=supervisors)
def clock_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    reading = clock.read()
    form = OperationForm(clock_move, actor, request)
    movable = reading.sandbox and clock_move.permits(actor)
    if (movable or request.method == "POST") and actions.submit(request, form, None):
        return redirect("clock")
    local = reading.now.astimezone(clock.SAO_PAULO).replace(microsecond=0)
    calendar = calendars.exchange()
    context = {
        "form": form if movable else None,
        "upcoming": sweep.outlook(),
        "jumps": [
            (days, clock.instant(calendar.shift(local.date(), days), local.time()).isoformat())
            for days in (1, 2, 3)
        ],
        "runs": deadline_runs.panel(actor, {}, _("Latest deadlines run")),
    }
    return render(
        request, actor, "clock.html", context, status=form.problem.status if form.problem else 200
    )
