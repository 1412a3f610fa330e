"""The lending desk's own pages: the book and the ladder."""

from django.db.models import F, Max, Min, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from clearing.lending import queries
from clearing.lending.api import resources as api
from clearing.lending.models import Loan, LoanOffer, LoanSide, Modality, OfferStatus
from clearing.lending.pages import lists
from clearing.registry.queries import assets_and_bonds
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import find
from marketops.kit import tables
from marketops.kit.filtering import filters_in
from marketops.kit.parts import Button, Panel
from marketops.kit.site import MenuItem, Section, page, render

BOOK_COLUMNS = ["id", "modality", "rate", "open_quantity", "participant"]
ROWS_MAX = 200


@page("loan-books/", "loan-books", menu=MenuItem(Section.LENDING, _("Loan book"), 10))
def book_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    offers = api.loan_offers.rows(actor)
    lends, borrows = Q(side=LoanSide.LEND), Q(side=LoanSide.BORROW)
    summary = list(
        visible(LoanOffer, actor)
        .filter(status=OfferStatus.OPEN)
        .exclude(modality=Modality.REPO)
        .values(symbol=F("asset__symbol"))
        .annotate(
            to_lend=Sum("open_quantity", filter=lends),
            lowest=Min("rate", filter=lends),
            highest=Max("rate", filter=borrows),
            to_borrow=Sum("open_quantity", filter=borrows),
        )
        .order_by("symbol")
    )
    asset = find(
        assets_and_bonds(actor),
        request.GET.get("asset") or (summary[0]["symbol"] if summary else ""),
    )
    titles = {LoanSide.LEND: _("Offers to lend"), LoanSide.BORROW: _("Offers to borrow")}
    panels = [
        Panel(
            title,
            tables.build(
                api.loan_offers,
                [*BOOK_COLUMNS, "percentage", "index"]
                if asset.is_bond
                else [*BOOK_COLUMNS, "certified" if side == LoanSide.LEND else "type"],
                list(queries.book_of(offers, asset, side)[:ROWS_MAX]),
                orderable=False,
            ),
            reverse(
                "loan-offers", query={"asset": str(asset), "side": side, "status": OfferStatus.OPEN}
            ),
        )
        for side, title in titles.items()
        if asset
    ]
    may_offer = api.loan_offers.create and api.loan_offers.create.permits(actor)
    buttons = (
        [Button(_("Enter an offer"), reverse("loan-offers-new", query={"asset": str(asset or "")}))]
        if may_offer
        else []
    )
    return render(
        request,
        actor,
        "lending/book.html",
        {"summary": summary, "asset": asset, "panels": panels, "buttons": buttons},
    )


@page(
    "loan-ladder/",
    "loan-ladder",
    menu=MenuItem(Section.LENDING, _("Maturities"), 25),
    filtered=True,
)
def ladder_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    query = filters_in(request)
    rungs = queries.ladder(
        visible(Loan, actor).filter(
            pk__in=api.loans.listed(actor, {**query, "all": ["true"]}).values("pk")
        ),
        actor,
    )
    context = {
        "rungs": rungs,
        "most": str(
            max((rung[side] for rung in rungs for side in ("lent", "borrowed")), default=0)
        ),
        "filters": lists.desk_filters(request, actor),
        "filtered": bool(query),
    }
    return render(request, actor, "lending/ladder.html", context)
