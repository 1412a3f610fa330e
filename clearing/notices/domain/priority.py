"""How much of an offering a holder may reserve ahead of others."""

from datetime import date
from fractions import Fraction

from django.db.models import Q, QuerySet, Sum

from clearing.custody.models import Entry
from clearing.notices.models import BidStatus, BookHolder, NoticeBid, PublicNotice, Tranche
from clearing.positions.models import DailyPosition, PositionKind
from clearing.registry.models import Account
from marketops.timekeeping import clock
from marketops.timekeeping.calendars import DAY


def _accounts_of_holder(account: Account) -> QuerySet[Account]:
    if investor := account.beneficiary:
        return Account.objects.filter(Q(investor=investor) | Q(undisclosed_investor=investor))
    own = Account.objects.filter(participant=account.participant_id)
    return own.filter(investor=None, undisclosed_investor=None)


def held_at_end_of(day: date, asset_id: int, accounts: list[int], **where: str) -> int:
    entries = Entry.objects.filter(
        account__in=accounts, asset=asset_id, movement__at__lt=clock.instant(day + DAY), **where
    )
    return int(entries.aggregate(total=Sum("quantity", default=0))["total"])


def _was_eligible(notice: PublicNotice, accounts: list[int], on_book: BookHolder | None) -> bool:
    if not (day := notice.eligibility_date) or (on_book and on_book.was_eligible):
        return True
    lent = DailyPosition.objects.filter(
        date=day,
        account__in=accounts,
        instrument=notice.instrument,
        kind=PositionKind.LOAN,
        quantity__gt=0,
    )
    return held_at_end_of(day, notice.instrument_id, accounts) > 0 or lent.exists()


def entitlement(notice: PublicNotice, account: Account) -> int:
    """By what this account held. The registrar's book counts for the holder's first account."""
    assert notice.record_date
    accounts = list(_accounts_of_holder(account).values_list("pk", flat=True))
    on_book = BookHolder.objects.filter(offering=notice.pk, document=account.holder).first()
    if not _was_eligible(notice, accounts, on_book):
        return 0
    held = held_at_end_of(notice.record_date, notice.instrument_id, [account.pk])
    reserved = NoticeBid.objects.filter(
        notice=notice.pk, tranche=Tranche.PRIORITY, status=BidStatus.OPEN, account__in=accounts
    )
    first = reserved.order_by("pk").values_list("account", flat=True).first()
    if on_book and first in (None, account.pk):
        held += on_book.held
    return int(held * Fraction(notice.priority_factor or 0))
