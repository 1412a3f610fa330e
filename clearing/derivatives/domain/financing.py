"""Financings, which are forwards with their cash trade: when one goes to auction, and who wins.

The financier buys for cash and sells forward, so the lowest rate is the best.
"""

from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import QuerySet

from clearing.allocation.domain.timetable import Timetables
from clearing.allocation.models import Schedule
from clearing.derivatives import hooks
from clearing.derivatives.domain import forward_booking, forward_terms
from clearing.derivatives.models import Forward, ForwardStatus
from clearing.derivatives.models.financing import (
    FinancingAuction,
    FinancingAuctionStatus,
    FinancingCause,
    FinancingOffer,
    FinancingOfferStatus,
)
from clearing.derivatives.rules import forwards as rules
from clearing.registry.models import Instrument
from marketops.access.models import Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import PRICE_PLACES, decimal_text
from marketops.parameters.catalogue import values_at, values_on, whole_number
from marketops.problems import Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock
from marketops.warnings import warn

MINUTES = {
    FinancingCause.BETTER_RATE: whole_number(
        "forwards.auction_minutes", _("Minutes of a financing auction"), 5, least=5, most=180
    ),
    FinancingCause.CAPITAL: whole_number(
        "forwards.notice_auction_minutes",
        _("Minutes of a financing auction that needs a public notice"),
        60,
        least=60,
        most=180,
    ),
}
IDLE_SESSIONS = whole_number(
    "forwards.idle_sessions",
    _("Sessions that an asset may go untraded and still have financing auctions"),
    5,
    least=0,
    most=250,
)


def cash_book(asset: Instrument, quantity: int) -> hooks.CashBook | None:
    return next(filter(None, (read(asset, quantity) for read in hooks.CASH_BOOKS)), None)


def needs_notice(forward: Forward) -> bool:
    book = cash_book(forward.asset, forward.quantity) if forward.with_cash else None
    return bool(book and book.needs_notice)


def check_cash_price(forward: Forward) -> None:
    """An empty side of the book sets no bound."""
    if forward.price != round(forward.price, PRICE_PLACES):
        raise Invalid(_("A cash trade's price has six decimals at most."), field="price")
    book = cash_book(forward.asset, forward.quantity)
    if book and book.bid and forward.price < book.bid:
        detail = _("The cash price is below the best bid, %(price)s.")
        raise Refused(rules.MKT_65, detail % {"price": decimal_text(book.bid)}, field="price")
    if book and book.ask and forward.price > book.ask:
        detail = _("The cash price is above the best ask, %(price)s.")
        raise Refused(rules.MKT_65, detail % {"price": decimal_text(book.ask)}, field="price")


def open_offers() -> QuerySet[FinancingOffer]:
    return FinancingOffer.objects.filter(status=FinancingOfferStatus.OPEN)


def running() -> QuerySet[FinancingAuction]:
    return FinancingAuction.objects.filter(status=FinancingAuctionStatus.RUNNING)


def better_offers(financing: Forward | FinancingAuction, at: datetime) -> QuerySet[FinancingOffer]:
    """Those that stand at that instant, by rate and then time."""
    return (
        open_offers()
        .filter(
            asset=financing.asset_id,
            maturity=financing.maturity,
            period_rate__lt=financing.period_rate,
            entered_at__lte=at,
            expires_at__gte=at,
            participant__active=True,
            participant__roles__contains=[Role.PNP],
        )
        .order_by("period_rate", "pk")
    )


def auctions_for(asset_id: int, maturity: date, rate: Decimal) -> QuerySet[FinancingAuction]:
    """The running auctions in which an offer at that rate takes part."""
    return running().filter(asset=asset_id, maturity=maturity, period_rate__gt=rate)


def auction_cause(forward: Forward, now: datetime) -> FinancingCause | None:
    """Why it cannot be booked as declared. Refuses if it cannot be auctioned either."""
    if needs_notice(forward):
        cause = FinancingCause.CAPITAL
    elif forward.with_cash and better_offers(forward, now).exists():
        cause = FinancingCause.BETTER_RATE
    else:
        return None
    book, most = cash_book(forward.asset, forward.quantity), values_on(forward.date)[IDLE_SESSIONS]
    names = {"cause": cause.label, "symbol": forward.asset, "most": most}
    if book and book.has_theoretical_price:
        detail = _(
            "%(cause)s, so this needs an auction. None is held while %(symbol)s has only a "
            "theoretical price after a corporate action."
        )
        raise Refused(rules.MKT_64, detail % names, field="asset")
    if book and book.idle_sessions > most:
        detail = _(
            "%(cause)s, so this needs an auction. None is held, since %(symbol)s has not traded "
            "for more than %(most)d sessions."
        )
        raise Refused(rules.MKT_64, detail % names, field="asset")
    if _end_of(cause, now) >= Timetables(now)[forward.date].final[Schedule.FORWARD]:
        detail = _("%(cause)s, so this needs an auction, which would end after allocation closes.")
        raise Refused(rules.MKT_64, detail % names)
    return cause


def _end_of(cause: FinancingCause, now: datetime) -> datetime:
    return now + timedelta(minutes=values_at(now)[MINUTES[cause]])


def start_auction(forward: Forward, cause: FinancingCause, now: datetime) -> None:
    terms = {name: getattr(forward, name) for name in ("quantity", "price", "period_rate")}
    auction = FinancingAuction.objects.create(
        declaration=forward,
        instrument=forward_booking.instrument_of(forward),
        asset=forward.asset,
        buyer=forward.buyer,
        seller=forward.seller,
        maturity=forward.maturity,
        cause=cause,
        started_at=now,
        ends_at=_end_of(cause, now),
        **terms,
    )
    better_offers(auction, now).filter(expires_at__lt=auction.ends_at).update(
        expires_at=auction.ends_at
    )
    forward_booking.set_status(forward, ForwardStatus.IN_AUCTION, now)
    notice = {
        "id": auction.pk,
        "instrument": auction.instrument.symbol,
        "asset": auction.asset.symbol,
        "buyer": auction.buyer.code,
        "seller": auction.seller.code,
        "maturity": auction.maturity,
        "ends_at": auction.ends_at,
    }
    feed.announce(now, "financing_auction.started", notice | terms)
    warn(
        rules.SPC_38 if cause == FinancingCause.CAPITAL else rules.MKT_62,
        _("%(cause)s, so nothing is booked yet. It is in auction %(id)d until %(limit)s.")
        % {"cause": cause.label, "id": auction.pk, "limit": clock.as_text(auction.ends_at)},
    )


def award(auction: FinancingAuction, now: datetime) -> None:
    """Each winner gets a forward at its own rate, and the declared seller what is left."""
    declared, left = auction.declaration, auction.quantity
    wins = []
    for offer in better_offers(auction, auction.ends_at):
        quantity = min(left, offer.quantity - offer.filled_quantity)
        wins.append((offer.participant_id, offer.account_id, offer.period_rate, quantity))
        offer.filled_quantity += quantity
        offer.save(update_fields=["filled_quantity"])
        if offer.filled_quantity == offer.quantity:
            end_offer(offer, FinancingOfferStatus.FILLED, now)
        if not (left := left - quantity):
            break
    if left:
        wins.append((declared.seller_id, declared.sell_account_id, declared.period_rate, left))
    kept = (
        *("asset", "price", "date", "maturity", "side", "buyer_id", "buy_account_id"),
        *("with_cash", "reverses_id", "renews_id"),
    )
    for seller, account, rate, quantity in wins:
        forward = Forward.objects.create(
            seller_id=seller,
            sell_account_id=account,
            period_rate=rate,
            quantity=quantity,
            forward_price=forward_terms.forward_price(declared.price, rate),
            auction=auction,
            **{name: getattr(declared, name) for name in kept},
        )
        forward_booking.book(forward, now)
    auction.best_rate = wins[0][2]
    end_auction(auction, FinancingAuctionStatus.BOOKED, now)


def end_auction(auction: FinancingAuction, status: FinancingAuctionStatus, now: datetime) -> None:
    auction.status = status
    auction.save(update_fields=["status", "best_rate"])
    is_booked = status == FinancingAuctionStatus.BOOKED
    forward_booking.set_status(
        auction.declaration, ForwardStatus.AUCTIONED if is_booked else ForwardStatus.CANCELLED, now
    )
    feed.announce(
        now, f"financing_auction.{status}", {"id": auction.pk, "best_rate": auction.best_rate}
    )


def end_offer(offer: FinancingOffer, status: FinancingOfferStatus, now: datetime) -> None:
    offer.status = status
    offer.save(update_fields=["status"])
    feed.announce(now, f"financing_offer.{status}", {"id": offer.pk})
