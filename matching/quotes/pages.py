from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from clearing.allocation.models import Side
from clearing.registry.models import InstrumentKind
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import cells, home
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.kit.parts import Button, Figure
from marketops.kit.site import BESIDE, MenuItem, Section, page, render
from marketops.timekeeping import clock
from matching.pages.lists import listings
from matching.quotes import api, queries
from matching.quotes.models import RequestStatus, Term
from matching.quotes.services import quote_answer_create, quote_request_create

INBOX = "quote-inbox"
INBOX_ROWS_MAX = 100


def _until_the_deadline(done: Done) -> Report | None:
    if done.operation.verb != "create":
        return None
    request = getattr(done.row, "request", done.row)
    words = _("Nothing trades before %(time)s, when request %(id)d closes.")
    return Report(Tone.WAITING, words % {"time": clock.as_text(request.ends_at), "id": request.pk})


def _answer_to(actor: Actor, request: Any) -> dict[str, Any] | None:
    """An answer's form, filled in with no more than the reader may know."""
    if request.is_own or request.status != RequestStatus.OPEN:
        return None
    terms = {"request": request.pk, "instrument": request.instrument.symbol}
    if Term.SIDE in request.disclose:
        terms["side"] = Side.SELL if request.is_buy else Side.BUY
    if Term.QUANTITY in request.disclose:
        terms["quantity"] = request.quantity
    return terms


requests = Pages(
    api.requests,
    ["id", "instrument", *Term.values, "ends_at", "status", "filled_quantity"],
    intro=_("A dash stands for what the requester has not disclosed."),
    empty=_("No quote has been requested yet."),
    filters=["instrument", "status", "date"],
    live=True,
    outcome=_until_the_deadline,
)
answers = Pages(
    api.answers,
    ["code", "request", "instrument", "side", "quantity", "price", "status", "filled_quantity"],
    intro=_("Only the house and the broker that sent an answer see it."),
    empty=_("No answer has been sent yet."),
    filters=["request", "instrument", "status", "date"],
    ordering=["-list_order"],
    live=True,
    outcome=_until_the_deadline,
)
answers.offer_on(requests, quote_answer_create.label, _answer_to)
requests.offer_on(
    listings,
    quote_request_create.label,
    lambda actor, listing: (
        {"instrument": str(listing)} if listing.instrument.kind == InstrumentKind.RFQ else None
    ),
)
BESIDE.update({each.resource.path: INBOX for each in (requests, answers)})


@page(f"{INBOX}/", INBOX, menu=MenuItem(Section.TRADING, _("Requests for quote"), 17))
def inbox(request: HttpRequest, actor: Actor) -> HttpResponse:
    fields = api.requests.presenter.fields
    running = api.requests.rows(actor).filter(status=RequestStatus.OPEN).order_by("ends_at", "pk")
    asking = Button(quote_request_create.label, reverse("quote-requests-new"))
    context = {
        "running": [
            (
                row,
                {term: cells.cell(fields[term], row) for term in Term.values},
                requests.buttons_for(actor, row),
            )
            for row in running[:INBOX_ROWS_MAX]
        ],
        "buttons": [asking] if quote_request_create.permits(actor) else [],
        "panels": [answers.panel(actor, {}), requests.panel(actor, {}, _("Latest requests"))],
    }
    return render(request, actor, "quotes/inbox.html", context)


def _running(actor: Actor, now: datetime) -> Figure | None:
    count = queries.open_requests().count()
    return Figure(_("Open requests for quote"), count, reverse(INBOX)) if count else None


home.FIGURES[27] = home.for_traders(_running)
