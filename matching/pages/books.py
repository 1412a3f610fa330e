"""The live pages: all books, one book with its ticket, and the auctions that are running."""

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from clearing.registry.domain import strategies
from clearing.registry.models import InstrumentKind
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import actions
from marketops.kit.forms import OperationForm
from marketops.kit.parts import Button
from marketops.kit.site import MenuItem, Section, page, render
from matching import queries
from matching.api import resources as api
from matching.models import Auction, OrderStatus
from matching.pages import charts, halted, lists
from matching.services.orders import order_enter

BOOK_ROWS = 10
DEPTH_DRAWN = 100
MONITORED_MAX = 12


@page("books/", "books", menu=MenuItem(Section.TRADING, _("Books"), 10))
def books_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, actor, "matching/books.html", {"quotes": queries.quotes()})


@page("books/<str:symbol>/", "book")
def book_page(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    listing = api.listings.get(actor, symbol)
    form = OperationForm(order_enter, actor, request, fixed={"instrument": symbol})
    takes_orders = listing.instrument.kind != InstrumentKind.RFQ
    may_trade = takes_orders and order_enter.permits(actor) and not actor.is_house
    if (may_trade or request.method == "POST") and actions.submit(request, form, None):
        return redirect("book", symbol)
    book = queries.book(listing, DEPTH_DRAWN)
    bids, asks, auction = book["bids"][:BOOK_ROWS], book["asks"][:BOOK_ROWS], book["auction"]
    orders_drawn = charts.supply_and_demand(listing, auction) if auction else charts.depth(book)
    context = {
        "listing": listing,
        "halt": halted.in_words(listing),
        "book": book,
        "bids": bids,
        "asks": asks,
        "auction": auction,
        "legs": [
            (leg, queries.book(leg.instrument.listing, 1))
            for leg in (strategies.legs_of(listing.instrument) if listing.family else ())
        ],
        "largest": max((level["quantity"] for level in (*bids, *asks)), default=1),
        "tape": queries.tape(listing, BOOK_ROWS),
        "charts": [*([] if listing.is_hidden else [orders_drawn]), charts.prices(listing, book)],
        "form": form if may_trade else None,
        "buttons": lists.listings.buttons_for(actor, listing),
        "orders": lists.orders.panel(
            actor, {"instrument": symbol, "status": OrderStatus.OPEN}, _("Open orders")
        ),
    }
    return render(
        request,
        actor,
        "matching/book.html",
        context,
        status=form.problem.status if form.problem else 200,
    )


@page("auction-monitor/", "auction-monitor", menu=MenuItem(Section.TRADING, _("Auctions"), 15))
def auction_monitor(request: HttpRequest, actor: Actor) -> HttpResponse:
    running = Auction.objects.filter(ended_at=None).select_related("instrument__listing")
    # Those that would trade come first: in a call, most books may have nothing crossed.
    shown = running.alias(is_empty=Q(theoretical_quantity=0)).order_by("is_empty", "ends_at", "pk")[
        :MONITORED_MAX
    ]
    context = {
        "running": [
            (each, charts.supply_and_demand(each.instrument.listing, each)) for each in shown
        ],
        "others": running.count() - len(shown),
        "past": lists.auctions.panel(actor, {}, _("Latest auctions")),
        "siblings": [Button(lists.auction_requests.heading, reverse("auction-requests"))],
    }
    return render(request, actor, "matching/auctions.html", context)
