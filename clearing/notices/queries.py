from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.db.models import Q, QuerySet

from clearing.notices import hooks
from clearing.notices.hooks import Appointment
from clearing.notices.models import (
    LIVE,
    BidStatus,
    BookHolder,
    Insider,
    NoticeBid,
    NoticePayment,
    NoticeStatus,
    OfferingCollateral,
    PriorityEnrolment,
    PublicNotice,
    PublicOffering,
    Reservation,
    SyndicateMember,
    TenderOffer,
)
from clearing.registry.domain.open_business import Business
from clearing.registry.domain.roles import Commitment
from clearing.registry.models import Account
from marketops.access.models import Participant, Role
from marketops.access.scopes import Branches, house_only, own, public, scope
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping import clock


def _published_or_own(firm: Participant) -> Q:
    return Q(published_at__isnull=False) | Q(participant=firm)


def _a_party(firm: Participant) -> Q:
    return Branches(("participant", firm.pk), ("other_party", firm.pk))


for notices in (PublicNotice, TenderOffer, PublicOffering):
    scope(notices, _published_or_own)
for bids in (NoticeBid, Reservation):
    scope(bids, _a_party)
for own_rows in (NoticePayment, PriorityEnrolment):
    scope(own_rows, own())
scope(OfferingCollateral, own("account__participant"))
scope(Insider, own("named_by"))
scope(SyndicateMember, public)
scope(BookHolder, house_only)


def live() -> QuerySet[PublicNotice]:
    return PublicNotice.objects.filter(status__in=LIVE)


def _live_bids() -> QuerySet[NoticeBid]:
    return NoticeBid.objects.filter(
        notice__in=live(), status__in=[BidStatus.OPEN, BidStatus.FILLED]
    )


def has_bids(account: Account) -> bool:
    uses = Q(account=account) | Q(deposit_account=account) | Q(restricted_to=account)
    return (
        live().filter(account=account).exists()
        or _live_bids().filter(uses).exists()
        or OfferingCollateral.objects.filter(account=account, released_at=None).exists()
    )


Business(_("auctions by notice and offerings"), live)
COMMITMENTS = [
    Commitment(_("auctions by notice and offerings"), live, ["participant"], [Role.PNP, Role.AC]),
    Commitment(
        _("bids under notices"), _live_bids, ["participant", "other_party"], [Role.PNP, Role.AC]
    ),
]


def overdue(today: date) -> Q:
    """Notices whose result the regulator, or whose shares the buyers, should have by now."""
    return Q(report_by__lte=today, reported_at=None) | Q(transfer_by__lt=today, transferred_on=None)


def _dates_of(notice: PublicNotice) -> Iterator[tuple[Any, Any]]:
    if notice.is_offering:
        yield notice.starts_at, _("Reservations open")
        yield notice.ends_at, _("Reservations end")
        yield notice.final_price is None and notice.pricing_date, _("Pricing")
    elif notice.status == NoticeStatus.PUBLISHED:
        yield notice.entry_ends_at, _("Entry of sales ends")
        yield notice.starts_at, _("Auction")
    else:
        yield notice.status != NoticeStatus.ALLOTTED and notice.ends_at, _("Bidding ends")
    yield notice.status in LIVE and notice.settlement_date, _("Settlement")
    yield notice.buys_rest_until, _("Last day to sell to the bidder")


def calendar(now: datetime) -> list[Appointment]:
    """What is still to come under every published notice, in order."""
    today = clock.business_date(now)
    under_way = Q(status__in=LIVE) | Q(buys_rest_until__gte=today)
    published = PublicNotice.objects.filter(under_way, published_at__isnull=False)
    found = [each for more in hooks.APPOINTMENTS for each in more()]
    for notice in published.select_related("instrument").order_by("pk"):
        terms = notice.get_kind_display(), notice.instrument.symbol, notice.quantity, notice.price
        found += [
            Appointment(when, what, *terms, notice) for when, what in _dates_of(notice) if when
        ]

    def end(each: Appointment) -> datetime:
        when = each.when
        return when if isinstance(when, datetime) else clock.instant(when, datetime.max.time())

    return sorted((each for each in found if end(each) >= now), key=end)
