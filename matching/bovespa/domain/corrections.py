"""Which of Bovespa's trades may be corrected or cancelled."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from clearing.allocation.models import (
    CORRECTION_VENUE,
    OUTSIDE_VENUE,
    CorrectionKind,
    Trade,
    TradeCorrection,
)
from marketops.access.actors import SYSTEM
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import percent, time_of_day, values_at
from marketops.problems import Refused
from marketops.timekeeping import clock
from matching.bovespa import rules
from matching.domain import journal
from matching.engine.profiles.bovespa import moves_of
from matching.engine.session import Session
from matching.models import LIVE, Auction, CommandKind, Listing, Order, Venue

ASKED_BY = time_of_day("bovespa.corrections", _("Bovespa: corrections are asked by"), "19:00")
VOLUME_CHANGE = percent(
    "bovespa.correction_volume",
    _("Bovespa: most that a correction may change the day's quantity, %"),
    "5",
)
BY_CONSENT = (CorrectionKind.CANCEL, CorrectionKind.CORRECT, CorrectionKind.INCLUDE)


def check_request(
    correction: TradeCorrection, trades: Sequence[Trade], now: datetime, **signal: Any
) -> None:
    instruments = {
        correction.instrument_id,
        *(trade.instrument_id for trade in trades if trade.venue != OUTSIDE_VENUE),
    }
    listing = Listing.objects.filter(
        instrument__in=instruments - {None}, venue=Venue.BOVESPA
    ).first()
    if (
        listing is None
        or correction.kind == CorrectionKind.OVER_LIMIT
        or any(trade.venue == OUTSIDE_VENUE for trade in trades)
    ):
        return
    if correction.kind != CorrectionKind.CORRECT and any(map(_was_auctioned, trades)):
        raise Refused(
            rules.BOV_42, _("A trade of an auction or a call is never cancelled."), field="trades"
        )
    if correction.kind not in BY_CONSENT:
        raise Refused(
            rules.BOV_55,
            _("At Bovespa a trade is cancelled only if both brokers agree."),
            field="kind",
        )
    day = trades[0].trade_date if trades else clock.business_date(now)
    cut_offs.check_limit(now, cut_offs.on(day, ASKED_BY), rules.BOV_42)
    correction.late = False
    session = Trade.objects.filter(
        instrument=listing.instrument_id,
        trade_date=day,
        venue__in=[Venue.BOVESPA, CORRECTION_VENUE],
        cancelled_at=None,
    )
    standing = list(session.order_by("traded_at", "pk"))
    if correction.kind == CorrectionKind.CANCEL and _is_beyond_the_move(
        listing, trades[0], standing
    ):
        _cancel_remainder(listing, trades[0])
    else:
        _check_day_stands(correction, trades, standing, now)


def _was_auctioned(trade: Trade) -> bool:
    auctions = Auction.objects.filter(instrument=trade.instrument_id, ended_at=trade.traded_at)
    spans = auctions.values_list("trades_between", flat=True)
    return trade.venue == Venue.BOVESPA and any(
        span and span[0] < trade.number <= span[1] for span in spans
    )


def _is_beyond_the_move(listing: Listing, trade: Trade, standing: list[Trade]) -> bool:
    """Whether the price moved past the auction trigger, which happens only with triggers off."""
    earlier = [each for each in standing if each.pk < trade.pk]
    last = earlier[-1].price if earlier else listing.reference_price
    session = Session.from_json(listing.engine_state)
    allowed = min(moves_of(session.terms, session.reference, rises=True))
    return (
        bool(trade.buy_order)
        and not trade.after_market
        and abs(trade.price - last) * 100 >= allowed * last
    )


def _cancel_remainder(listing: Listing, trade: Trade) -> None:
    aggressor = Order.objects.filter(
        pk=max(trade.buy_order or 0, trade.sell_order or 0), status__in=LIVE
    )
    for key in aggressor.values_list("pk", flat=True):
        journal.append(
            SYSTEM, [journal.Line(listing, CommandKind.CANCEL, {"id": key, "by_venue": True}, key)]
        )


def _check_day_stands(
    correction: TradeCorrection, trades: Sequence[Trade], standing: list[Trade], now: datetime
) -> None:
    put = (
        Trade(
            price=correction.price,
            quantity=correction.quantity,
            after_market=any(each.after_market for each in trades),
        )
        if correction.quantity
        else None
    )
    if trades:
        after = [kept for each in standing if (kept := put if each in trades else each)]
    else:
        # An inclusion's place in the day is unknown, so it may only lie between the extremes.
        after = [*standing[:-1], *filter(None, [put]), *standing[-1:]]
    if _figures(standing) != _figures(after):
        raise Refused(
            rules.BOV_42, _("This would change the day's open, high, low or close."), field="trades"
        )
    total, most = sum(each.quantity for each in standing), values_at(now)[VOLUME_CHANGE]
    if abs(total - sum(each.quantity for each in after)) * 100 > total * most:
        detail = _("This would change the day's quantity of %(total)d by more than %(most)s%%.")
        raise Refused(
            rules.BOV_42, detail % {"total": total, "most": decimal_text(most)}, field="trades"
        )


def _figures(trades: Sequence[Trade]) -> tuple[Decimal, ...]:
    prices = [each.price for each in trades if not each.after_market]
    return (prices[0], max(prices), min(prices), prices[-1]) if prices else ()
