"""An offer's place in the book, and its end."""

from datetime import datetime

from django.db.models import Max, QuerySet
from django_stubs_ext import StrOrPromise

from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import modalities, offer_locks, parties, repo_rules
from clearing.lending.models import LendingAccess, LoanOffer, OfferStatus
from clearing.lending.rules import offers as rules
from marketops.access.actors import SYSTEM
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.records import audit, feed
from marketops.rules import Rule
from marketops.timekeeping import calendars, clock

OPENS = time_of_day(
    "lending.opens", _("Loan offers that crossed out of hours are matched"), "09:00"
)
LEND_PRIORITY = ("rate", "-open_quantity", "ranked_at", "sequence")
BORROW_PRIORITY = ("ranked_at", "-rate", "sequence")


def resting() -> QuerySet[LoanOffer]:
    return LoanOffer.objects.filter(status=OfferStatus.OPEN)


def next_sequence() -> int:
    last: int = LoanOffer.objects.aggregate(last=Max("sequence", default=0))["last"]
    return last + 1


def next_opening(now: datetime) -> datetime:
    return cut_offs.on(calendars.exchange().shift(clock.business_date(now), 1), OPENS)


def set_status(offer: LoanOffer, status: OfferStatus, now: datetime, event: str = "") -> None:
    offer.status = status
    offer.save()
    data = {
        "id": offer.pk,
        "asset": offer.asset.symbol,
        "side": offer.side,
        "rate": offer.rate,
        "open_quantity": offer.open_quantity,
    }
    addressed = [offer.counterparty_id] if offer.counterparty_id and offer.party.accepted else []
    kind = f"loan_offer.{event or status}"
    feed.publish_to(now, kind, [*parties.readers(offer.party), *addressed], data)
    watching = LendingAccess.objects.filter(account=offer.party.named_account_id, may_view=True)
    if modalities.of(offer).is_electronic:
        feed.publish_all(
            now,
            (
                feed.Event(kind, offer.party.executor_id, data, each.connection_id)
                for each in watching
            ),
        )


def close(
    offer: LoanOffer,
    status: OfferStatus,
    now: datetime,
    rule: Rule | None = None,
    detail: StrOrPromise = "",
) -> None:
    offer_locks.give_back(now, offer.party, offer.asset, offer.open_quantity)
    offer.open_quantity, offer.detail = 0, str(detail)
    offer.rule = repo_rules.cite(offer, rule).id if rule else None
    set_status(offer, status, now)


def close_unasked(
    offer: LoanOffer, status: OfferStatus, now: datetime, rule: Rule, detail: StrOrPromise = ""
) -> None:
    before = audit.snapshot(offer)
    close(offer, status, now, rule, detail)
    audit.record(actor=SYSTEM, now=now, action=f"loan_offer.{status}", subject=offer, before=before)


def cancel_by_house(offers: QuerySet[LoanOffer], now: datetime, detail: StrOrPromise) -> None:
    """Cancels the resting offers. One that awaits an approval is checked when that comes."""
    ledger.hold()
    for offer in offers.filter(status=OfferStatus.OPEN).order_by("pk"):
        close_unasked(offer, OfferStatus.CANCELLED, now, rules.LND_21, detail)


def expire(now: datetime) -> None:
    ledger.hold()
    for offer in resting().filter(expires_at__lt=now).order_by("pk"):
        if lasts_a_day(offer):
            close_unasked(offer, OfferStatus.CANCELLED, now, rules.LND_15)
        else:
            close_unasked(offer, OfferStatus.EXPIRED, now, rules.LND_11)


def lasts_a_day(offer: LoanOffer) -> bool:
    return modalities.of(offer).is_electronic and offer.party.carteira == Carteira.COLLATERAL
