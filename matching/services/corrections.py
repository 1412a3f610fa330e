"""The venue's part when the house cancels trades that were made on its books."""

from datetime import date, datetime, timedelta
from typing import Any

from clearing.allocation.models import CorrectionKind, Trade, TradeCorrection
from clearing.allocation.rules import capture as rules
from clearing.allocation.services import corrections
from clearing.registry.models import Market, Price
from marketops.access.actors import SYSTEM, Actor, supervisors
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import operation
from marketops.parameters.catalogue import values_at
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import clock
from matching.domain import journal, parameters
from matching.engine.terms import SECOND
from matching.entry.intake import Intake
from matching.loop.market_data import STORE_CLOSE
from matching.models import (
    Auction,
    AuctionRequest,
    BookState,
    CommandKind,
    Group,
    Order,
    OrderType,
    TimeInForce,
)
from matching.services.halts import ReasonInput

NEW_CALL_NOTICE = timedelta(minutes=5)


@operation(
    "auction.cancel_trades",
    _("Cancel its trades"),
    allowed=supervisors,
    input=ReasonInput,
    target="auction",
    offered=lambda auction, actor: bool(auction.trades_between),
)
def auction_cancel_trades(*, actor: Actor, now: datetime, auction: Auction, reason: str) -> Auction:
    """Once a second supervisor approves, the auction is held again, with five minutes' notice."""
    if not auction.trades_between or not auction.ended_at:
        raise Refused(rules.TRD_88, _("This auction has made no trades."))
    if auction.instrument.is_strategy:
        raise Refused(rules.TRD_88, _("Cancel a strategy's trades one by one, by naming a leg."))
    before, last = auction.trades_between
    trades = Trade.objects.filter(
        instrument=auction.instrument,
        venue=auction.instrument.listing.venue,
        trade_date=clock.business_date(auction.ended_at),
        number__range=(before + 1, last),
    )
    correction = TradeCorrection(
        kind=CorrectionKind.CALL, instrument=auction.instrument, reason=reason
    )
    corrections.submit(correction, list(trades.filter(cancelled_at=None) or trades), actor, now)
    return auction


def follow_cancellation(
    correction: TradeCorrection, trades: list[Trade], now: datetime, **signal: Any
) -> None:
    ours = [trade for trade in trades if trade.buy_order and not trade.strategy_trade_id]
    for instrument, venue, day in {
        (trade.instrument_id, trade.venue, trade.trade_date) for trade in ours
    }:
        restate_close(instrument, venue, day)
    has_tunnel_auctions = ours and not (
        ours[0].instrument.market == Market.FX or ours[0].instrument.is_large_lot
    )
    if correction.kind == CorrectionKind.BREACH and has_tunnel_auctions:
        _auction_again(correction, ours[0], now)
    elif correction.kind == CorrectionKind.CALL:
        notice = {
            "quantity": sum(trade.quantity for trade in trades),
            "starts_at": now + NEW_CALL_NOTICE,
        }
        AuctionRequest.objects.create(instrument=trades[0].instrument, requested_at=now, **notice)
        feed.announce(
            now, "auction.scheduled", {"instrument": trades[0].instrument.symbol, **notice}
        )


def restate_close(instrument: int, venue: str, day: date) -> None:
    """A stored close is given again from the trades that are left, if any are."""
    if stored := Price.objects.filter(instrument=instrument, date=day, venue=venue).first():
        standing = Trade.objects.filter(
            instrument=instrument, trade_date=day, venue=venue, cancelled_at=None
        )
        close = stored.close if standing.filter(price=stored.close).exists() else None
        if not sql.execute(
            STORE_CLOSE, {"instrument": instrument, "venue": venue, "date": day, "close": close}
        ):
            stored.delete()


def _auction_again(correction: TradeCorrection, trade: Trade, now: datetime) -> None:
    listing = trade.instrument.listing
    if listing.state not in (BookState.OPEN, BookState.AUCTION):
        detail = _(
            "The trade must go to auction, and the book's state is '%(state)s'. Approve this when "
            "it trades."
        )
        raise Refused(rules.TRD_62, detail % {"state": listing.get_state_display()})
    length = values_at(now)[parameters.TUNNEL_AUCTION[Group(listing.group)]] * SECOND
    journal.append(
        SYSTEM, [journal.Line(listing, CommandKind.AUCTION, {"length": length, "cause": "reentry"})]
    )
    for old in Order.objects.filter(pk__in=[trade.buy_order, trade.sell_order]).order_by(
        "participant"
    ):
        name = f"correction-{correction.pk}/{old.side}"
        intake = Intake(SYSTEM, now, old.participant_id, [name], new_count=1)
        intake.new(
            client_order_id=name,
            instrument=trade.instrument,
            side=old.side,
            type=OrderType.REENTERED,
            time_in_force=TimeInForce.DAY,
            price=trade.price,
            quantity=trade.quantity,
            **({"account": old.account} if old.account else {}),
        )
        intake.commit()
