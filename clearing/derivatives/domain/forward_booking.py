"""Capturing a forward, and the cash trade that goes with it."""

from datetime import datetime

from clearing.allocation.domain import capture
from clearing.allocation.models import FORWARD_VENUE, Trade
from clearing.allocation.models.trades import FINANCING_VENUE, REVERSAL_VENUE
from clearing.derivatives.domain import trades
from clearing.derivatives.models import Forward, ForwardStatus
from clearing.registry.models import Instrument, InstrumentKind
from marketops.records import feed


def draft_instrument(forward: Forward) -> Instrument:
    return trades.companion(
        forward.asset, "T", InstrumentKind.FORWARD, forward.date, underlying=forward.asset
    )


def instrument_of(forward: Forward) -> Instrument:
    (instrument,) = trades.registered([draft_instrument(forward)], forward.date)
    return instrument


def book(forward: Forward, now: datetime) -> None:
    """In the cash trade the sides swap: the forward's seller buys what it will deliver."""
    sold_forward = capture.Execution(
        instrument_id=instrument_of(forward).pk,
        venue=FORWARD_VENUE,
        number=forward.pk,
        traded_at=now,
        trade_date=forward.date,
        price=forward.forward_price,
        quantity=forward.quantity,
        buyer_id=forward.buyer_id,
        seller_id=forward.seller_id,
        buy_account_id=forward.buy_account_id,
        sell_account_id=forward.sell_account_id,
    )
    bought_for_cash = sold_forward._replace(
        instrument_id=forward.asset_id,
        venue=REVERSAL_VENUE if forward.reverses_id else FINANCING_VENUE,
        price=forward.price,
        buyer_id=forward.seller_id,
        seller_id=forward.buyer_id,
        buy_account_id=forward.sell_account_id,
        sell_account_id=forward.buy_account_id,
    )
    capture.capture(now, [sold_forward, bought_for_cash] if forward.with_cash else [sold_forward])
    forward.trade = _trade_of(sold_forward)
    forward.cash_trade = _trade_of(bought_for_cash) if forward.with_cash else None
    forward.save(update_fields=["trade", "cash_trade"])
    set_status(forward, ForwardStatus.OPEN, now)


def _trade_of(execution: capture.Execution) -> Trade:
    key = ("trade_date", "instrument_id", "venue", "number")
    return Trade.objects.get(**{name: getattr(execution, name) for name in key})


def set_status(forward: Forward, status: ForwardStatus, now: datetime) -> None:
    forward.status = status
    forward.save(update_fields=["status"])
    data = {
        "id": forward.pk,
        "trade": forward.trade_id,
        "cash_trade": forward.cash_trade_id,
    }
    feed.publish_to(now, f"forward.{status}", [forward.buyer_id, forward.seller_id], data)
