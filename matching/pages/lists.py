from datetime import datetime

from django.urls import reverse

from clearing.allocation.pages.lists import trades
from clearing.registry.pages import accounts
from marketops.access.actors import Actor, supervisors
from marketops.access.pages import connections
from marketops.access.scopes import visible
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home, parts
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from matching.api import resources as api
from matching.models import Order, OrderStatus
from matching.pages import halted, outcomes

listings = Pages(
    api.listings,
    ["instrument", "venue", "group", "phase", "state", "last_price", "reference_price", "due_at"],
    section=Section.TRADING,
    position=30,
    filters=["instrument", "state"],
    ordering=["instrument__symbol"],
    empty=_("Nothing is listed yet. A supervisor lists an instrument to open its book."),
    record_template="matching/listing.html",
    outcome=outcomes.of_listing,
    standing=lambda actor, listing: halted.in_words(listing),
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
        "time_in_force",
        "price",
        "quantity",
        "filled_quantity",
        "status",
    ],
    section=Section.TRADING,
    position=20,
    filters=["participant", "instrument", "status", "client_order_id"],
    empty=_("No order yet. Brokers send them by REST, or from a book's page."),
    outcome=outcomes.of_order,
    live=True,
)

commands = Pages(
    api.commands,
    ["id", "at", "instrument", "sequence", "kind", "order", "actor", "refusal"],
    section=Section.HOUSE,
    position=55,
    intro=_("Every command that a book was given, in the order in which it ran."),
    filters=["instrument", "kind", "order"],
    empty=_("The journal begins when the first instrument is listed."),
)
trades.show_on(orders, lambda order: {f"{order.side}_order": order.pk})
orders.show_on(
    trades,
    lambda trade: {"id": [each for each in (trade.buy_order, trade.sell_order) if each] or None},
)
commands.show_on(orders, lambda order: {"order": order.pk})


auctions = Pages(
    api.auctions,
    [
        "id",
        "instrument",
        "causes",
        "started_at",
        "ended_at",
        "theoretical_price",
        "theoretical_quantity",
        "extensions",
    ],
    filters=["instrument"],
    empty=_("An auction appears here as soon as it starts."),
)
auctions.show_on(listings, lambda listing: {"instrument": str(listing)})
auction_requests = Pages(
    api.auction_requests,
    ["id", "instrument", "quantity", "participant", "starts_at", "waiting"],
    intro=_("With 24 hours' notice, a broker can have a lot auctioned for 15 minutes."),
)
crosses = Pages(
    api.crosses,
    [
        "id",
        "participant",
        "client_order_id",
        "instrument",
        "price",
        "quantity",
        "reason",
        "status",
        "rule",
    ],
    intro=_("One broker's purchase and sale, at one price."),
    outcome=outcomes.of_cross,
    filters=["instrument", "status"],
)
mass_cancels = Pages(
    api.mass_cancels,
    ["id", "at", "participant", "connection", "instrument", "side", "tag", "block", "cancelled"],
    outcome=outcomes.of_mass_cancel,
)
orders.show_on(mass_cancels, lambda request: {"mass_cancel": request.pk})
orders.link_to(crosses, mass_cancels)

interventions = Pages(
    api.market_interventions,
    ["id", "at", "kind", "level", "until", "closes_at", "reason"],
    title=_("Market halts"),
    empty=_("The market has never been halted."),
)
index_values = Pages(
    api.index_values,
    ["id", "at", "instrument", "value", "previous_close", "intervention"],
    intro=_("The circuit breaker watches these."),
    filters=["instrument"],
)
controlling_holders = Pages(
    api.controlling_holders, ["id", "instrument", "investor", "in_control"], allowed=supervisors
)
listings.link_to(interventions, index_values, controlling_holders)

client_limits = Pages(
    api.client_limits,
    ["id", "account", "order_quantity", "order_value", "daily_buy_value", "daily_sell_value"],
    section=Section.TRADING,
    position=60,
    intro=_("Every order and amendment passes its account's limits before it reaches a book."),
    filters=["account"],
)
client_limits.show_on(accounts, lambda account: {"account": account.code})
trading_connections = Pages(
    api.trading_connections,
    [
        "id",
        "connection",
        "means",
        "account",
        "messages_per_second",
        "cancel_on_disconnect",
        "blocked",
    ],
)
market_protections = Pages(
    api.market_protections,
    ["id", "connection", "instrument", "options", "interval_ms", "fills", "quantity", "tripped_by"],
)
professionals = Pages(api.professionals, ["code", "participant", "name", "kind", "accredited"])
for each in (trading_connections, market_protections):
    each.show_on(connections, lambda connection: {"connection": connection.pk})
for each in (connections, client_limits):
    each.link_to(trading_connections, market_protections, professionals)


def _open_orders(actor: Actor, now: datetime) -> parts.Figure:
    count = visible(Order, actor).filter(status=OrderStatus.OPEN).count()
    return parts.Figure(_("Open orders"), count, f"{reverse('orders')}?status={OrderStatus.OPEN}")


home.FIGURES[30] = home.for_traders(_open_orders)
