"""Amending, cancelling and taking an offer."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from clearing.lending.domain import (
    deals,
    eligibility,
    modalities,
    offer_book,
    offer_locks,
    offer_matching,
    parties,
    repo_rules,
)
from clearing.lending.models import LoanOffer, LoanSide, OfferStatus
from clearing.lending.rules import deals as deal_rules
from clearing.lending.rules import offers as rules
from clearing.lending.rules.repos import REP_23
from clearing.lending.services.offer_inputs import OfferAmendmentInput, TakingInput
from clearing.lending.services.offers import check_access
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.models import Account
from marketops.access.actors import Actor
from marketops.approvals import for_parties, procedures
from marketops.approvals import services as answers
from marketops.approvals.models import Status
from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import clock


def _is_own(offer: LoanOffer, actor: Actor) -> bool:
    return actor.acts_for(offer.party.executor_id)


def _check_own(offer: LoanOffer, actor: Actor) -> None:
    if not _is_own(offer, actor):
        raise Refused(
            REP_23 if offer.is_repo else rules.LND_21, _("This offer is another participant's.")
        )
    check_access(actor, offer.modality, offer.party.named_account, "may_amend")


def _check_open(offer: LoanOffer, rule: Rule) -> None:
    if offer.status != OfferStatus.OPEN:
        raise Refused(
            rule, _("This offer is not open: %(status)s.") % {"status": offer.get_status_display()}
        )


def _is_amendable(offer: LoanOffer) -> bool:
    return (
        modalities.of(offer).is_electronic
        and offer.status == OfferStatus.OPEN
        and offer.open_quantity == offer.quantity
    )


@operation(
    "loan_offer.amend",
    _("Amend"),
    allowed=CARRIERS,
    input=OfferAmendmentInput,
    target="offer",
    offered=lambda offer, actor: _is_amendable(offer) and _is_own(offer, actor),
    order_entry=True,
)
def offer_amend(
    *,
    actor: Actor,
    now: datetime,
    offer: LoanOffer,
    quantity: int | None = None,
    rate: Decimal | None = None,
) -> LoanOffer:
    """A lower quantity keeps the offer's time priority. A new rate loses it."""
    _check_own(offer, actor)
    cut_offs.check(now, modalities.OFFERS_CLOSE, deal_rules.LND_34)
    quantity, rate = quantity or offer.quantity, rate or offer.rate
    if not _is_amendable(offer):
        raise Refused(
            rules.LND_19, _("Only an open electronic offer that was never hit can be amended.")
        )
    if quantity > offer.quantity:
        raise Refused(rules.LND_19, _("The quantity can only be reduced."), field="quantity")
    eligibility.check_asset(offer.asset, modalities.of(offer), rate)
    offer_locks.give_back(now, offer.party, offer.asset, offer.quantity - quantity)
    if rate != offer.rate:
        offer.ranked_at, offer.sequence = now, offer_book.next_sequence()
    offer.quantity, offer.open_quantity, offer.rate = quantity, quantity, rate
    offer_book.set_status(offer, OfferStatus.OPEN, now, "amended")
    offer_matching.match(now, offer.asset_id, offer.modality)
    return offer


@operation(
    "loan_offer.cancel",
    _("Cancel"),
    allowed=CARRIERS,
    input=answers.AnswerInput,
    target="offer",
    offered=lambda offer, actor: (
        offer.status in (OfferStatus.PENDING, OfferStatus.OPEN) and _is_own(offer, actor)
    ),
    order_entry=True,
)
@repo_rules.cited
def offer_cancel(*, actor: Actor, now: datetime, offer: LoanOffer, reason: str) -> LoanOffer:
    """What is still open ends, and its assets go back to their carteira."""
    _check_own(offer, actor)
    if offer.status == OfferStatus.PENDING:
        procedures.close(procedures.lock(offer)[0], offer, Status.CANCELLED, now)
        return offer
    cut_offs.check_limit(now, _cancellable_until(offer), deal_rules.LND_35)
    _check_open(offer, REP_23 if offer.is_repo else rules.LND_21)
    offer_book.close(offer, OfferStatus.CANCELLED, now)
    return offer


def _cancellable_until(offer: LoanOffer) -> datetime:
    profile = modalities.of(offer)
    if not profile.is_bond:
        return offer.expires_at
    eve = profile.calendar().shift(clock.business_date(offer.expires_at), -1)
    return cut_offs.on(eve, profile.offer_hours.expiry)


def _may_take(offer: LoanOffer, actor: Actor) -> bool:
    return offer.status == OfferStatus.OPEN and (
        offer.counterparty_id is None or actor.acts_for(offer.counterparty_id)
    )


@operation(
    "loan_offer.take",
    _("Take"),
    allowed=CARRIERS,
    input=TakingInput,
    target="offer",
    offered=_may_take,
    order_entry=True,
)
@repo_rules.cited
def offer_take(
    *,
    actor: Actor,
    now: datetime,
    offer: LoanOffer,
    account: Account,
    quantity: int | None = None,
    reason: str = "",
    **custody: Any,
) -> LoanOffer:
    """Hits or confirms it. The answer lists the `deals` and `loans` that you may see."""
    check_access(actor, offer.modality, account, "may_enter")
    _check_open(offer, rules.LND_11 if offer.status == OfferStatus.EXPIRED else rules.LND_23)
    if offer.counterparty_id not in (None, account.participant_id):
        raise Refused(
            rules.LND_9, _("This offer is addressed to another participant."), field="account"
        )
    if (quantity or 0) > offer.open_quantity:
        raise Refused(
            rules.LND_23,
            _("Only %(open)d are open.") % {"open": offer.open_quantity},
            field="quantity",
        )
    if offer.counterparty:
        for_parties.note_consent(
            offer.counterparty, "counterparty", offer, by=actor, now=now, reason=reason
        )
    taker = parties.make(offer, LoanSide(offer.side).other, account, **custody)
    deals.make_deal(actor, now, offer, taker, quantity or offer.open_quantity)
    return offer
