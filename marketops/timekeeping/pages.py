from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from marketops.access.actors import Actor, supervisors
from marketops.kit import actions
from marketops.kit.forms import OperationForm
from marketops.kit.pages import Pages
from marketops.kit.site import MenuItem, Section, page, render
from marketops.timekeeping import api, calendars, clock, sweep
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
        "upcoming": sweep.upcoming(),
        "jumps": [
            (days, clock.instant(calendar.shift(local.date(), days), local.time()).isoformat())
            for days in (1, 2, 3)
        ],
        "runs": deadline_runs.panel(actor, {}, _("Latest deadlines run")),
    }
    return render(
        request, actor, "clock.html", context, status=form.problem.status if form.problem else 200
    )
