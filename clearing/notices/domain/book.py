"""A notice's open bids in totals by price, and the price at which they would trade."""

from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from django.db.models import QuerySet, Sum

from clearing.allocation.models import Side
from clearing.notices.models import BidStatus, NoticeBid, PublicNotice


class Level(NamedTuple):
    price: Decimal
    quantity: int


class Match(NamedTuple):
    price: Decimal | None = None
    quantity: int = 0


def open_bids(notice: PublicNotice) -> QuerySet[NoticeBid]:
    return NoticeBid.objects.filter(notice=notice.pk, status=BidStatus.OPEN)


def levels(notice: PublicNotice, side: str) -> list[Level]:
    """Best first."""
    bids = open_bids(notice).filter(side=side, price__isnull=False).values_list("price")
    totals = bids.annotate(total=Sum("quantity")).order_by(
        "-price" if side == Side.BUY else "price"
    )
    return [Level(price, int(total)) for price, total in totals]


def best_buyer(notice: PublicNotice) -> NoticeBid:
    """A tender offer's: the highest bid, which buys alone."""
    return open_bids(notice).filter(side=Side.BUY).order_by("-price", "turn")[0]


def at(notice: PublicNotice, price: Decimal) -> Match:
    demand = sum(each.quantity for each in levels(notice, Side.BUY) if each.price >= price)
    supply = sum(each.quantity for each in levels(notice, Side.SELL) if each.price <= price)
    return Match(price, min(demand, supply))


def theoretical(notice: PublicNotice) -> Match:
    if notice.final_price:
        return at(notice, notice.final_price)
    if notice.is_tender:
        buyer = best_buyer(notice)
        assert buyer.price
        return Match(buyer.price, min(at(notice, buyer.price).quantity, buyer.quantity or 0))
    bids, asks = (dict(levels(notice, side)) for side in (Side.BUY, Side.SELL))
    return crossing(bids, asks, notice.price, notice.instrument.tick)


def crossing(
    bids: dict[Decimal, int], asks: dict[Decimal, int], reference: Decimal, tick: Decimal
) -> Match:
    """The price that trades the most, as in the central book's auctions.

    Of several, it is one that leaves nothing over; failing that, the highest that leaves buyers
    over or the lowest that leaves sellers. Then the nearest to the notice's price.
    """
    near = {price + step * tick for price in (*bids, *asks) for step in (-1, 0, 1)}
    prices = sorted({reference, *near})
    supply = accumulate(asks.get(price, 0) for price in prices)
    demand = list(accumulate(bids.get(price, 0) for price in reversed(prices)))[::-1]
    points = list(zip(prices, demand, supply, strict=True))
    most = max(min(bought, sold) for _price, bought, sold in points)
    if not most:
        return Match()
    tied = [(price, bought - sold) for price, bought, sold in points if min(bought, sold) == most]
    ends = [price for price, surplus in tied if not surplus] or [
        *[price for price, surplus in tied if surplus > 0][-1:],
        *[price for price, surplus in tied if surplus < 0][:1],
    ]
    return Match(min(max(reference, ends[0]), ends[-1]), most)
