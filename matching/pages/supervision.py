"""The supervisor's overview: the workers, every venue, the day's steps, and what went wrong."""

from typing import Any

from django.db.models import Count, Min, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from clearing.allocation.pages.lists import violations
from clearing.otc.models import OtcSide, OtcStatus, SideStatus
from clearing.settlement.models import SettlementDay
from clearing.settlement.pages.day import timeline
from marketops.access.actors import Actor, supervisors
from marketops.dayend.pages import day_end_steps
from marketops.dayend.queries import latest
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import actions
from marketops.kit.forms import OperationForm
from marketops.kit.site import MenuItem, Section, page, render
from marketops.monitoring import health
from marketops.records.pages import audit_entries
from marketops.timekeeping import clock, sweep
from marketops.timekeeping.pages import troubles
from marketops.timekeeping.services import clock_move
from marketops.venue.queries import off_while_live
from matching.domain import sessions
from matching.loop import backlog
from matching.models import BookState, Group, Phase, Venue

DEADLINES_SHOWN = 6
CHECKS = {
    "database": _("Database"),
    "broker": _("Message broker"),
    health.MATCHING: _("Matching loop"),
    health.SWEEP: _("Deadline sweep"),
    health.FILES: _("File imports"),
    health.WEBHOOKS: _("Webhooks"),
}


@page(
    "supervision/",
    "supervision",
    menu=MenuItem(Section.TODAY, _("Supervision"), 5),
    allowed=supervisors,
)
def supervision_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    clock_form = OperationForm(clock_move, actor, request)
    if request.method == "POST" and actions.submit(request, clock_form, None):
        return redirect("supervision")
    reading, day_end = clock.read(), latest()
    day = SettlementDay.objects.filter(date=clock.business_date(reading.now)).first()
    panels = [violations.panel(actor, {}), audit_entries.panel(actor, {})]
    if day_end:
        title = _("Day end of %(day)s") % {"day": day_end.name}
        panels.insert(0, day_end_steps.panel(actor, {"day_end": day_end.name}, title))
    context = {
        "problem": clock_form.problem,
        "may_move": reading.sandbox and clock_move.permits(actor),
        "checks": [(CHECKS[name], is_up) for name, is_up in health.full_report().items()],
        "partitions": backlog.by_partition(),
        "venues": _venues(),
        "open_sides": OtcSide.objects.filter(trade__status=OtcStatus.OPEN)
        .exclude(status=SideStatus.CONFIRMED)
        .count(),
        "day": day,
        "steps": timeline(actor, day)["steps"] if day else [],
        "upcoming": sweep.outlook()[:DEADLINES_SHOWN],
        "controls_off": off_while_live(),
        "figures": troubles(actor, reading.now),
        "panels": panels,
    }
    status = clock_form.problem.status if clock_form.problem else 200
    return render(request, actor, "matching/supervision.html", context, status=status)


def _venues() -> list[dict[str, Any]]:
    groups = (
        sessions.unexpired()
        .values("venue", "group", "phase")
        .annotate(
            books=Count("pk"),
            in_auction=Count("pk", filter=Q(state=BookState.AUCTION)),
            halted=Count("pk", filter=Q(state=BookState.FORBIDDEN)),
            next_change=Min("due_at"),
        )
        .order_by("venue", "group", "phase")
    )
    return [
        {
            **row,
            "url": reverse(
                "listings", query={key: row[key] for key in ("venue", "group", "phase")}
            ),
            "venue": Venue(row["venue"]).label,
            "group": Group(row["group"]).label,
            "phase": Phase(row["phase"]).label,
        }
        for row in groups
    ]
