"""Offers of financing rates, and the end of the auctions in which they compete."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max

from clearing.allocation.domain import capture, instrument_status
from clearing.custody.domain import ledger
from clearing.derivatives.domain import financing, forward_terms, quotes
from clearing.derivatives.models import Forward
from clearing.derivatives.models.financing import (
    FinancingAuction,
    FinancingAuctionStatus,
    FinancingOffer,
    FinancingOfferStatus,
)
from clearing.derivatives.rules import forwards as rules
from clearing.derivatives.services import forwards
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import assets
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Percent, Quantity, Reference, Text, Whole
from marketops.money import decimal_text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Problem, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.catch_up import CatchUp
from marketops.warnings import warn


class FinancingOfferInput(Input):
    example = {"term_days": 30}

    participant = Reference(Participant, required=False)
    account = Reference(Account, required=False, help_text=_("Your capture account, if left out."))
    asset = Reference(Instrument, among=assets, label=_("asset"))
    quantity = Quantity()
    period_rate = Percent(label=_("rate for the period, %"))
    term_days = Whole(min_value=1, max_value=10**4, label=_("term in calendar days"))


@operation(
    "financing_offer.create",
    _("Offer a financing rate"),
    allowed=forwards.BROKERS,
    input=FinancingOfferInput,
)
def financing_offer_create(
    *,
    actor: Actor,
    now: datetime,
    asset: Instrument,
    quantity: int,
    period_rate: Decimal,
    term_days: int,
    participant: Participant | None = None,
    account: Account | None = None,
) -> FinancingOffer:
    """It stands until the session ends, and is a bid in every auction whose rate it betters."""
    financier = actor.party(
        participant or (account.participant if account and actor.is_house else None)
    )
    capture.check_broker(financier, "participant")
    forwards.check_account(financier, account, "account")
    today, maturity = clock.business_date(now), forwards.maturity_of(term_days, now)
    instrument_status.check_open([asset], now, "asset")
    capture.check_not_tokenised(asset)
    if not financing.cash_book(asset, quantity):
        detail = _("%(symbol)s has no book here, and so no financing auctions.")
        raise Refused(rules.MKT_64, detail % {"symbol": asset}, field="asset")
    forward_terms.check_rate(
        Forward(date=today, maturity=maturity, period_rate=period_rate), calendars.exchange()
    )
    ledger.hold()
    offer = FinancingOffer(
        participant=financier,
        account=account,
        asset=asset,
        maturity=maturity,
        period_rate=period_rate,
        quantity=quantity,
        entered_at=now,
    )
    offer.expires_at = _expiry(offer, now)
    offer.save()
    unbeaten = financing.running().filter(
        asset=asset, maturity=maturity, period_rate__lte=period_rate
    )
    for auction in unbeaten:
        detail = _("It takes no part in auction %(id)d, which needs a rate below %(rate)s%%.")
        warn(rules.SPC_38, detail % {"id": auction.pk, "rate": decimal_text(auction.period_rate)})
    terms = {name: getattr(offer, name) for name in ("id", "maturity", "period_rate", "quantity")}
    names = {"participant": financier.code, "asset": asset.symbol}
    feed.announce(now, "financing_offer.open", terms | names)
    return offer


def _expiry(offer: FinancingOffer, now: datetime) -> datetime:
    """An auction may run past the session's end, and takes bids until its own."""
    joined = financing.auctions_for(offer.asset_id, offer.maturity, offer.period_rate)
    last_end: datetime | None = joined.aggregate(end=Max("ends_at"))["end"]
    if last_end and now <= last_end:
        return max(last_end, cut_offs.on(clock.business_date(now), quotes.REGULAR_CLOSE))
    return quotes.check_in_session(now, rules.MKT_62)


def _can_cancel(offer: FinancingOffer, actor: Actor) -> bool:
    return offer.status == FinancingOfferStatus.OPEN and actor.acts_for(offer.participant_id)


@operation(
    "financing_offer.cancel",
    _("Cancel the offer"),
    allowed=forwards.BROKERS,
    target="offer",
    offered=_can_cancel,
)
def financing_offer_cancel(*, actor: Actor, now: datetime, offer: FinancingOffer) -> FinancingOffer:
    """A bid in a running auction is firm, and only the house can cancel it."""
    actor.must_act_for(offer.participant_id)
    if offer.status != FinancingOfferStatus.OPEN:
        raise Conflict(_("This offer is no longer open."))
    joined = financing.auctions_for(offer.asset_id, offer.maturity, offer.period_rate)
    if not actor.is_house and (auction := joined.order_by("ends_at").last()):
        raise Refused(
            rules.SPC_38,
            _("This offer is a bid in auction %(id)d, and is firm until %(limit)s.")
            % {"id": auction.pk, "limit": clock.as_text(auction.ends_at)},
        )
    financing.end_offer(offer, FinancingOfferStatus.CANCELLED, now)
    return offer


class FinancingCancellationInput(Input):
    reason = Text(label=_("reason"))


@operation(
    "financing_auction.cancel",
    _("Cancel the auction"),
    allowed=supervisors,
    input=FinancingCancellationInput,
    target="auction",
    offered=lambda auction, actor: auction.status == FinancingAuctionStatus.RUNNING,
    shows_reason=True,
)
def financing_auction_cancel(
    *, actor: Actor, now: datetime, auction: FinancingAuction, reason: str
) -> FinancingAuction:
    """Nothing is booked, and the declaration is cancelled."""
    if auction.status != FinancingAuctionStatus.RUNNING:
        raise Conflict(_("This auction has already ended."))
    financing.end_auction(auction, FinancingAuctionStatus.CANCELLED, now)
    return auction


def end_auctions(now: datetime) -> None:
    """One that can no longer be booked, as in a halt, is cancelled whole."""
    ledger.hold()
    for auction in financing.running().filter(ends_at__lt=now).order_by("ends_at", "pk"):
        try:
            with transaction.atomic():
                forwards.prepare_to_book(auction.declaration, now)
                financing.award(auction, now)
        except Problem as problem:
            financing.end_auction(auction, FinancingAuctionStatus.CANCELLED, now)
            # The cause may concern the buyer's investor, so it is not announced.
            cause = {"rule": problem.rule and problem.rule.id, "detail": problem.detail}
            feed.publish(
                now, "financing_auction.failed", auction.buyer_id, {"id": auction.pk, **cause}
            )


def expire_offers(now: datetime) -> None:
    ledger.hold()
    for offer in financing.open_offers().filter(expires_at__lt=now).order_by("pk"):
        financing.end_offer(offer, FinancingOfferStatus.EXPIRED, now)


def move_limits(catch_up: CatchUp, **signal: Any) -> None:
    catch_up.move(financing.running(), "ends_at")
    catch_up.move(financing.open_offers(), "expires_at")
