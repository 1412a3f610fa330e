"""In an auction-only asset, a sale stands only if its account has the shares."""

from clearing.allocation.queries import position
from clearing.registry.models import Instrument
from matching.domain.rulebooks import OpenBook
from matching.engine.session import AWAITING_COVER


def is_awaited(target: OpenBook) -> bool:
    auction = target.book.session.auction
    return bool(auction and auction.stage == AWAITING_COVER)


def uncovered_sales(target: OpenBook) -> list[int]:
    """An account's earliest sales are the ones that its shares cover."""
    instrument = Instrument.objects.get(pk=target.instrument_id)
    sales = [order for order in target.book.orders.values() if not order.is_buy]
    accounts = {order.account for order in sales}
    free = {account: position(account, instrument) if account else 0 for account in accounts}
    uncovered = []
    for order in sorted(sales, key=lambda order: order.priority):
        if order.left <= free[order.account]:
            free[order.account] -= order.left
        else:
            uncovered.append(order.id)
    return uncovered
