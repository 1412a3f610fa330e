from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from clearing.corporate import api
from clearing.corporate.models import Election, ElectionStatus, EventKind, EventStatus, Subject
from clearing.corporate.services import assignments
from clearing.corporate.services.events import TO_COME, corporate_action_enter
from clearing.lending.pages.lists import income_statements, loans
from clearing.registry.pages import accounts
from marketops.access.actors import Actor, supervisors
from marketops.access.scopes import visible
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import cells, home, parts
from marketops.kit.pages import Pages
from marketops.kit.parts import Button
from marketops.kit.site import Section, page, render

CHANGE = [
    "subject",
    "account",
    "instrument",
    "quantity_before",
    "quantity_after",
    "price_before",
    "price_after",
    "amount",
    "settlement_date",
]

events = Pages(
    api.corporate_actions,
    ["id", "asset", "kind", "last_cum_date", "amount", "factor", "payment_date", "status"],
    section=Section.CORPORATE,
    position=10,
    intro=_(
        "Each is applied on the night of its last cum day, once a second supervisor has approved "
        "it."
    ),
    empty=_("None yet. A supervisor enters one here, or imports B3's listing under Files."),
    filters=["asset", "kind", "status"],
)
steps = Pages(
    api.event_steps,
    ["id", "event", "name", "date", "done_at", "obstacle"],
    filters=["event"],
    ordering=["date", "id"],
    empty=_("The steps appear here once a corporate action is approved."),
)
overrides = Pages(
    api.overrides,
    ["id", "event", "instrument", "value", "reason"],
    filters=["event"],
    empty=_("A supervisor overrides a treatment from the corporate action's page."),
)
adjustments = Pages(
    api.adjustments,
    ["id", "event", *CHANGE],
    section=Section.CORPORATE,
    position=20,
    intro=_("What each event changed, before and after."),
    filters=["event", "subject", "account", "instrument"],
    empty=_("Adjustments appear here when a corporate action is applied."),
)
elections = Pages(
    api.election_list,
    [
        "id",
        "event",
        "account",
        "loan",
        "asset",
        "entitled",
        "returned",
        "quantity",
        "last_day",
        "status",
    ],
    section=Section.CORPORATE,
    position=30,
    intro=_(
        "Rights and priority on lent shares, and requests to convert. Each day's choices close at"
        " 19:30."
    ),
    filters=["event", "account", "status"],
)
credit_assignments = Pages(
    api.credit_assignments, ["id", "adjustment", "to_account", "status"], filters=["status"]
)
baskets = Pages(
    api.basket_list,
    ["id", "instrument", "lot", "cash"],
    empty=_(
        "None. A spin-off, or a merger with cash, puts one under the asset's options and futures."
    ),
)
statements = Pages(
    api.reimbursement_statements,
    list(api.reimbursement_statements.fields),
    filters=["investor", "last_day"],
    record_template="lending/statement.html",
    empty=_("A statement follows a dividend on shares that were lent."),
)

events.link_to(steps, overrides, baskets)
adjustments.link_to(credit_assignments, statements)
income_statements.link_to(statements)
for part in (steps, elections, adjustments, overrides):
    part.show_on(events, lambda event: {"event": event.pk})
adjustments.show_on(accounts, lambda account: {"account": account.code}, _("Corporate actions"))
elections.show_on(loans, lambda loan: {"loan": loan.pk})
for waiting in (events, credit_assignments):
    waiting.show_on(approvals, lambda approval: {"approval": approval.pk})
elections.offer_on(
    events,
    _("Ask to convert"),
    lambda actor, event: (
        {"event": event.pk}
        if (event.kind, event.status) == (EventKind.CONVERSION, EventStatus.APPROVED)
        else None
    ),
)
credit_assignments.offer_on(
    adjustments,
    _("Assign it"),
    lambda actor, row: {"adjustment": row.pk} if assignments.is_assignable(row) else None,
)
events.shortcuts.append(
    lambda actor, event: (
        Button(_("Preview"), reverse("corporate-actions-preview", args=[event.pk]))
        if event.status in TO_COME and corporate_action_enter.permits(actor)
        else None
    )
)


@page("corporate-actions/<str:name>/preview/", "corporate-actions-preview", allowed=supervisors)
def preview_page(request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
    found = api.preview(actor, name)
    fields = [api.adjustments.presenter.fields[each] for each in CHANGE]
    context = {
        "event": api.corporate_actions.get(actor, name),
        "obstacle": found["obstacle"],
        "totals": [{**each, "label": Subject(each["subject"]).label} for each in found["totals"]],
        "count": sum(each["count"] for each in found["totals"]),
        "labels": [each.label for each in fields],
        "rows": [[cells.cell(each, row) for each in fields] for row in found["adjustments"]],
    }
    return render(request, actor, "corporate/preview.html", context)


@page("reimbursement-statements/<str:name>/file/", "reimbursement-statements-file")
def statement_page(request: HttpRequest, actor: Actor, name: str) -> Any:
    return api.reimbursement_file(actor, name, {"password": request.POST.get("password") or None})


def _to_choose(actor: Actor, now: datetime) -> parts.Figure | None:
    count = visible(Election, actor).filter(status=ElectionStatus.OPEN).count()
    return (
        parts.Figure(_("Open elections"), count, f"{reverse('elections')}?status=open")
        if count
        else None
    )


home.FIGURES[59] = _to_choose
