"""The allocation desk: what waits, nearest limit first, and the means to clear it."""

from datetime import datetime

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django_stubs_ext import StrOrPromise

from clearing.allocation import api, queries
from clearing.allocation.domain.timetable import Timetables
from clearing.allocation.models import Allocation
from clearing.allocation.pages import lists
from clearing.allocation.services.allocations import allocation_spread
from clearing.allocation.services.blocks import block_create
from clearing.registry.models import GROUPING_TYPES
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import stored_name
from marketops.kit import actions
from marketops.kit.filtering import typed_filters
from marketops.kit.forms import OperationForm
from marketops.kit.parts import Button
from marketops.kit.site import MenuItem, Section, page, render
from marketops.problems import Invalid
from marketops.timekeeping import clock

ROWS_MAX = 200
FILTERS = ["participant", "instrument", "side", "account"]


@page("desk/", "desk", menu=MenuItem(Section.CLEARING, _("Allocation desk"), 15), filtered=True)
def desk_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    selected = request.POST.getlist("allocations")
    fixed = {"allocations": " ".join(selected)}
    form = OperationForm(allocation_spread, actor, request, fixed=fixed, party=_party(selected))
    if request.method == "POST" and not selected:
        form.problem = Invalid(_("Select at least one row first."))
    elif "make-block" in request.POST:
        block_form = OperationForm(block_create, actor, request, fixed=fixed)
        if made := actions.submit(request, block_form, None):
            return redirect("blocks-record", made.value.pk)
        form.problem = block_form.problem
    elif request.method == "POST" and actions.submit(request, form, None):
        return redirect(request.get_full_path())

    query, now = typed_filters(api.allocations, request), clock.now()
    rows = api.allocations.listed(actor, query)
    if actor.participant:
        rows = rows.filter(participant=actor.participant)
    waiting = rows.filter(due_at__isnull=False)
    strays = rows.filter(due_at=None) & queries.in_error(clock.business_date(now))
    shown = list(waiting.order_by("due_at", "pk")[:ROWS_MAX])
    shown += strays.order_by("settlement_date", "pk")[: ROWS_MAX - len(shown)]
    timetables = Timetables(now)
    context = {
        "rows": [(part, *_limit(part, timetables), str(part.pk) in selected) for part in shown],
        "count": len(shown) if len(shown) < ROWS_MAX else waiting.count() + strays.count(),
        "filters": [
            each
            for each in lists.allocations.filter_controls(request, actor, FILTERS)
            if each.name != "all"
        ],
        "filtered": bool(query),
        "form": form if allocation_spread.permits(actor) else None,
        "siblings": [
            Button(each.heading, reverse(each.resource.path))
            for each in (lists.blocks, lists.allocation_files, lists.cut_off_moves)
        ],
    }
    return render(
        request,
        actor,
        "allocation/desk.html",
        context,
        status=form.problem.status if form.problem else 200,
    )


def _party(selected: list[str]) -> Participant | None:
    """Whose parts they are, if they are all one participant's."""
    keys = [key for key in selected if stored_name(Allocation, key)]
    parts = Allocation.objects.filter(pk__in=keys).values("participant")
    parties = list(Participant.objects.filter(pk__in=parts)[:2])
    return parties[0] if len(parties) == 1 else None


def _limit(part: Allocation, timetables: Timetables) -> tuple[datetime | None, StrOrPromise]:
    """Its next limit, or None if it can no longer move."""
    if part.due_at:
        return part.due_at, _state(part, timetables)
    if timetables.now <= (last := timetables.last_move(part)):
        return last, _("then it settles in the error account")
    return None, _("it settles in the error account")


def _state(part: Allocation, timetables: Timetables) -> StrOrPromise:
    """In words, what the part can still be allocated to before its next limit."""
    day = timetables[part.trade_date]
    if part.due_at in (day.final[part.schedule], part.ends_by):
        return _("then to the error account")
    if part.due_at == part.clock_from + day.master and part.account.type not in GROUPING_TYPES:
        return _("late for residents; for a master")
    return _("for residents")
