import secrets
from datetime import datetime

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from clearing.allocation.pages import trades
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.kit import actions, home
from marketops.kit.forms import OperationForm
from marketops.kit.pages import Pages
from marketops.kit.site import MenuItem, Section, page, render
from matching import api, queries
from matching.models import Order, OrderStatus
from matching.services.orders import order_enter

BOOK_DEPTH = 12

listings = Pages(
    api.listings,
    ["instrument", "venue", "state", "last_price", "reference_price", "due_at"],
    section=Section.TRADING,
    position=30,
    filters=["instrument", "state"],
    ordering=["instrument__symbol"],
    empty=_("Nothing is listed yet. A supervisor lists an instrument to open its book."),
    record_template="matching/listing.html",
)

orders = Pages(
    api.orders,
    [
        "id",
        "created_at",
        "participant",
        "client_order_id",
        "instrument",
        "side",
        "price",
        "quantity",
        "filled_quantity",
        "status",
    ],
    section=Section.TRADING,
    position=20,
    filters=["participant", "instrument", "status", "client_order_id"],
    empty=_("No order yet. Brokers send them by REST, or from a book's page."),
    live=True,
)

commands = Pages(
    api.commands,
    ["id", "at", "instrument", "sequence", "kind", "order", "actor", "refusal"],
    section=Section.HOUSE,
    position=55,
    intro=_("Every command that a book was given, in the order in which it ran."),
    filters=["instrument", "kind", "order"],
)
trades.show_on(orders, lambda order: {f"{order.side}_order": order.pk})
commands.show_on(orders, lambda order: {"order": order.pk})


@page("books/", "books", menu=MenuItem(Section.TRADING, _("Books"), 10))
def books_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, actor, "matching/books.html", {"quotes": queries.quotes()})


@page("books/<str:symbol>/", "book")
def book_page(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    listing = api.listings.get(actor, symbol)
    form = OperationForm(
        order_enter,
        actor,
        request,
        fixed={"instrument": symbol},
        initial={"client_order_id": f"desk-{secrets.token_hex(4)}"},
    )
    may_trade = order_enter.permits(actor)
    if (may_trade or request.method == "POST") and actions.submit(request, form, None):
        return redirect("book", symbol)
    book = queries.book(listing, BOOK_DEPTH)
    context = {
        "listing": listing,
        "book": book,
        "largest": max((level["quantity"] for level in (*book["bids"], *book["asks"])), default=1),
        "tape": queries.tape(listing, BOOK_DEPTH),
        "form": form if may_trade else None,
        "orders": orders.panel(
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


def _open_orders(actor: Actor, now: datetime) -> home.Figure:
    count = visible(Order, actor).filter(status=OrderStatus.OPEN).count()
    return home.Figure(_("Open orders"), count, f"{reverse('orders')}?status={OrderStatus.OPEN}")


home.FIGURES[30] = _open_orders
