"""What the matching loop stores for BEE4's books, in its batch's transaction."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import groupby

from clearing.allocation.models import Side, Trade
from marketops.records import feed
from marketops.timekeeping import clock
from matching.bee4.domain import order_checks, settlements
from matching.bee4.models import Cycle, CycleStatus, Token, TokenSettlement, TunnelAlert
from matching.domain import units
from matching.domain.rulebooks import OpenBook
from matching.models import Listing, Venue

# Orders at a tunnel's limit raise an alert above this share of the capital, or of the float.
CAPITAL_PERCENT, FLOAT_PERCENT = 2, 5


def store(now: datetime, books: Sequence[OpenBook]) -> None:
    order_checks.release([each.instrument_id for each in books])
    items = [item for source in books for item in _trades(source)]
    settlements.schedule(items, now)
    for source in books:
        _watch_tunnel(source, now)
        if source.book.closings:
            low, high = source.book.limits.static
            tunnel = {"low": units.optional_price(low), "high": units.optional_price(high)}
            reference = units.to_price(source.book.session.reference)
            feed.announce(
                now, "token.reference", {"instrument": source.symbol, "price": reference, **tunnel}
            )


def _trades(source: OpenBook) -> Iterator[TokenSettlement]:
    for day, of_the_day in groupby(
        source.book.fills, lambda fill: clock.business_date(units.to_instant(fill.time))
    ):
        cycle, fills = Cycle.objects.filter(date__gte=day).earliest("date"), list(of_the_day)
        trades = Trade.objects.bulk_create(
            Trade(
                instrument_id=source.instrument_id,
                venue=Venue.BEE4,
                number=fill.number,
                traded_at=units.to_instant(fill.time),
                trade_date=day,
                settlement_date=cycle.settlement_date,
                price=units.to_price(fill.price),
                quantity=fill.quantity,
                amount=settlements.amount_of(units.to_price(fill.price), fill.quantity),
                buyer_id=fill.buy.participant,
                seller_id=fill.sell.participant,
                buy_order=fill.buy.id,
                sell_order=fill.sell.id,
            )
            for fill in fills
        )
        for trade, fill in zip(trades, fills, strict=True):
            assert fill.buy.account
            assert fill.sell.account
            yield settlements.of_trade(trade, cycle, fill.buy.account, fill.sell.account)


def _watch_tunnel(source: OpenBook, now: datetime) -> None:
    book = source.book
    low, high = book.limits.static
    for side, ladder, price in ((Side.BUY, book.bids, high), (Side.SELL, book.asks, low)):
        quantity = sum(order.left for order in ladder.levels.get(price, {}).values())
        if quantity and _is_significant(source, quantity):
            _alert(source, now, side, units.to_price(price), quantity)


def _is_significant(source: OpenBook, quantity: int) -> bool:
    capital = source.book.session.terms.shares_outstanding
    annual = Token.objects.get(instrument=source.instrument_id).annual_float or 0
    return (
        0 < capital * CAPITAL_PERCENT < quantity * 100
        or 0 < annual * FLOAT_PERCENT <= quantity * 100
    )


def _alert(source: OpenBook, now: datetime, side: str, price: Decimal, quantity: int) -> None:
    # A session that has just been moved is no longer on the book's date.
    cycle = Cycle.objects.filter(date=source.book.session.date).first()
    if cycle is None:
        return
    first_day = Listing.objects.values_list("first_day", flat=True).get(pk=source.listing_id)
    traded = Trade.objects.filter(
        instrument=source.instrument_id, trade_date__lt=cycle.date, cancelled_at=None
    )
    history = {
        "sessions": Cycle.objects.filter(
            status=CycleStatus.CLOSED, date__gte=first_day, date__lt=cycle.date
        ).count(),
        "active_sessions": traded.values("trade_date").distinct().count(),
    }
    alert, is_new = TunnelAlert.objects.get_or_create(
        instrument_id=source.instrument_id,
        cycle=cycle,
        side=side,
        defaults={"at": now, "price": price, "quantity": quantity, **history},
    )
    if is_new:
        feed.publish(now, "token.tunnel_alert", None, {"id": alert.pk, "instrument": source.symbol})
