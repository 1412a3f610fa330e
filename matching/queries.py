from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.fields.json import KT
from django.db.models.functions import Abs, Coalesce, NullIf, Round

from clearing.allocation.models import Side, StrategyTrade, Trade
from clearing.registry.domain import debt_codes
from clearing.registry.domain.open_business import Business
from clearing.registry.models import InstrumentKind
from marketops.access.actors import Actor
from marketops.access.scopes import house_only, own, public, scope
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping import clock
from matching.domain import strategy_levels, units
from matching.domain.rulebooks import RULEBOOKS
from matching.engine import auction_price
from matching.engine.profiles import PROFILES
from matching.engine.session import Session
from matching.engine.signed import ORIGIN
from matching.engine.tunnels import UNBOUNDED
from matching.models import (
    LIVE,
    Auction,
    AuctionRequest,
    ClientLimit,
    Command,
    CommandKind,
    ControllingHolder,
    Cross,
    GrossFill,
    IndexValue,
    Intervention,
    Listing,
    MarketProtection,
    MassCancel,
    Order,
    OrderStatus,
    Place,
    Professional,
    TradingConnection,
)

for model in (Listing, Auction, AuctionRequest, IndexValue, Intervention):
    scope(model, public)
scope(Order, own(), confined=lambda connection: Q(connection=connection))
scope(MassCancel, own(), confined=lambda connection: Q(connection=connection))
scope(
    Cross,
    own("buy_order__participant"),
    confined=lambda connection: Q(buy_order__connection=connection),
)
scope(Command, own("order__participant"))
scope(Professional, own())
scope(TradingConnection, own("connection__participant"))
scope(MarketProtection, own("connection__participant"))
scope(ClientLimit, own("account__participant"))
scope(ControllingHolder, house_only)


def with_cancelled_count(
    requests: QuerySet[MassCancel], actor: Actor | None = None
) -> QuerySet[MassCancel]:
    orders = Order.objects.filter(mass_cancel=OuterRef("pk")).values("mass_cancel")
    return requests.annotate(
        cancelled=Coalesce(Subquery(orders.annotate(n=Count("*")).values("n")), 0)
    )


def with_known_sequence(commands: QuerySet[Command], actor: Actor) -> QuerySet[Command]:
    known = F("sequence") if actor.is_house else F("sequence") - F("hidden_before")
    return commands.annotate(known_sequence=known)


def _booked(instrument: int | OuterRef) -> QuerySet[Order]:
    return Order.objects.filter(instrument=instrument, status=OrderStatus.OPEN, place=Place.BOOKED)


def tunnels(listing: Listing, now: datetime) -> dict[str, dict[str, Decimal | None]]:
    """The price tunnels in force, by name. Midpoint has its asset's."""
    if listing.instrument.kind == InstrumentKind.MIDPOINT:
        listing = Listing.objects.get(instrument=listing.instrument.asset_id)
    session = Session.from_json(listing.engine_state)
    session.time = units.to_micros(now)
    if session.time >= session.interval_end:
        session.roll_interval()
    bands = PROFILES[session.terms.profile].tunnels(session)
    return {
        name: {"low": units.to_price(band.low), "high": units.to_price(band.high)}
        for name, band in bands.items()
        if band != UNBOUNDED
    }


def auction_curves(listing: Listing) -> list[auction_price.Point]:
    """Demand and supply at each price, with the orders that have no limit and the hidden parts."""
    depth = auction_price.Depth()
    orders = Order.objects.filter(
        instrument=listing.instrument_id,
        status=OrderStatus.OPEN,
        place__in=[Place.BOOKED, Place.AT_MARKET],
    )
    for side, price, quantity in orders.values_list("side", "price").annotate(Sum("open_quantity")):
        # Shifted, so that a price of zero is not taken for no limit.
        depth.add(side == Side.BUY, units.optional_units(price, ORIGIN), int(quantity))
    points = auction_price.curves(
        depth.buys, depth.sells, {*depth.buys, *depth.sells} - {auction_price.MARKET}
    )
    return [point._replace(price=point.price - ORIGIN) for point in points]


def book(listing: Listing, depth: int) -> dict[str, Any]:
    """What the whole market may see of a book: quantities by price, and no names."""
    levels = list(
        _booked(listing.instrument_id)
        .values("side", "price")
        .annotate(quantity=Sum("shown_quantity"), orders=Count("*"))
        .order_by("price")
    )
    if listing.instrument.is_strategy:
        levels = strategy_levels.with_implied(listing, levels)
    return {
        "instrument": listing.instrument.symbol,
        "state": listing.state,
        "phase": listing.phase,
        "ex": listing.is_ex,
        "hidden": listing.is_hidden,
        "reference_price": listing.reference_price,
        "tunnels": tunnels(listing, clock.now()),
        "last_price": listing.last_price,
        "bids": [level for level in reversed(levels) if level["side"] == Side.BUY][:depth],
        "asks": [level for level in levels if level["side"] == Side.SELL][:depth],
        "auction": Auction.objects.filter(instrument=listing.instrument_id, ended_at=None).first(),
    }


def tape(listing: Listing, count: int) -> list[dict[str, Any]]:
    """The session's latest trades, newest first. Only a large lot's name their brokers.

    A weekly book shows its last session's until the next one trades.
    """
    if listing.instrument.is_strategy:
        made = StrategyTrade.objects.filter(
            instrument=listing.instrument_id, trade_date=listing.session_date, cancelled_at=None
        )
        latest = made.order_by("-number").values("traded_at", "price", "quantity", "implied")
        return [dict(row) for row in latest[:count]]
    if debt_codes.is_otc(listing.instrument):
        fills = GrossFill.objects.filter(
            instrument=listing.instrument_id, traded_at__gte=clock.instant(listing.session_date)
        )
        gross = fills.order_by("-number").values("traded_at", "price", "quantity")
        return [dict(row) for row in gross[:count]]
    trades = Trade.objects.filter(
        instrument=listing.instrument_id, venue=listing.venue, cancelled_at=None
    )
    day = listing.session_date
    if not RULEBOOKS[listing.venue].is_daily:
        day = trades.order_by("-id").values_list("trade_date", flat=True).first() or day
    columns = {name: name for name in ("traded_at", "price", "quantity")}
    if listing.instrument.is_large_lot:
        columns |= {"buyer": "buyer__code", "seller": "seller__code"}
    rows = trades.filter(trade_date=day).order_by("-id").values_list(*columns.values())
    return [dict(zip(columns, row, strict=True)) for row in rows[:count]]


def quotes() -> list[Listing]:
    """Every listing that still trades, with its best bid and ask and its move on the day."""
    resting = _booked(OuterRef("instrument")).values("price")
    listings = (
        Listing.objects.filter(
            instrument__live=True,
            instrument__delisted_on=None,
            instrument__underlying__delisted_on=None,
        )
        .select_related("instrument")
        .defer("engine_state")
    )
    return list(
        listings.annotate(
            bid=Subquery(resting.filter(side=Side.BUY).order_by("-price")[:1]),
            ask=Subquery(resting.filter(side=Side.SELL).order_by("price")[:1]),
            is_halted=Q(engine_state__holds__isnull=False) & ~Q(engine_state__holds={}),
            change=Round(
                (F("last_price") - F("reference_price"))
                * 100
                / NullIf(Abs("reference_price"), Decimal(0)),
                2,
            ),
        ).order_by("instrument__symbol")
    )


Business(
    _("open orders"),
    lambda: Order.objects.filter(status__in=LIVE),
    quantity=F("quantity") - F("filled_quantity"),
    participants=["participant"],
    ends_at_delisting=True,
)
Business(
    _("open orders"),
    lambda: Command.objects.filter(sequence=None, kind=CommandKind.AMEND),
    "order__instrument",
    KT("arguments__quantity"),
    participants=["order__participant"],
    ends_at_delisting=True,
)
