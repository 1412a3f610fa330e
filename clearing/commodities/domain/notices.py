"""A delivery notice, from the house's decision until buyers see its lot."""

from datetime import date, datetime

from django.db.models import Sum

from clearing.commodities import rules
from clearing.commodities.domain import deliveries, eligibility, seniority, timetable
from clearing.commodities.models import (
    DeliveryNotice,
    DeliveryStatus,
    DeliveryTerms,
    LotOffer,
)
from clearing.commodities.models import DeliveryNoticeStatus as NoticeStatus
from clearing.commodities.models.notices import STANDING
from marketops.approvals import procedures
from marketops.approvals.models import Status
from marketops.approvals.procedures import Procedure
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock


def check(notice: DeliveryNotice, today: date) -> None:
    """At its filing, and again when the house approves it."""
    eligibility.check_final(notice.account, "account")
    eligibility.check_third_party(notice.account, notice.third_party)
    if notice.delivery:
        deliveries.check_status(notice.delivery, DeliveryStatus.AWAITING_NOTICE)
    else:
        _check_short(notice)
    eligibility.check_lot(notice, today)


def _check_short(notice: DeliveryNotice) -> None:
    others = DeliveryNotice.objects.filter(
        account=notice.account, instrument=notice.instrument, status__in=STANDING
    ).exclude(pk=notice.pk or 0)
    short = seniority.held(notice.instrument, notice.date, seniority.SHORT, notice.account)
    left = max(short - others.aggregate(n=Sum("quantity", default=0))["n"], 0)
    if left < notice.quantity:
        detail = _("%(account)s is short %(left)d of %(symbol)s that no other notice covers.")
        names = {"account": notice.account, "left": left, "symbol": notice.instrument}
        raise Refused(rules.STL_76, detail % names, field="quantity")


def _decided(notice: DeliveryNotice, status: Status, now: datetime) -> None:
    if status != Status.APPROVED:
        move(notice, NoticeStatus(status.value), now)
        return
    check(notice, clock.business_date(now))
    if notice.delivery:
        notice.assigned_quantity = notice.quantity
        move(notice, NoticeStatus.ASSIGNED, now)
        deliveries.tender(notice.delivery, notice, now)
    else:
        days = DeliveryTerms.of(notice.instrument).choice_days
        move(notice, NoticeStatus.APPROVED, now, calendars.exchange().shift(notice.date, days))


DECISION = Procedure("delivery_notice", DeliveryNotice, _decided, rules.STL_77)


def cancel_if_pending(notice: DeliveryNotice, now: datetime) -> None:
    if notice.status == NoticeStatus.PENDING:
        procedures.close(*procedures.lock(notice), Status.CANCELLED, now)


def show(notice: DeliveryNotice, now: datetime) -> None:
    future = notice.instrument
    offer = LotOffer.objects.create(notice=notice, open=DeliveryTerms.of(future).buyers_choose)
    move(notice, NoticeStatus.OFFERED, now, notice.due_on)
    longs = seniority.tranches(future, clock.business_date(now), seniority.LONG)
    data = {"id": offer.pk, "instrument": future.symbol, "closes_at": notice.due_at}
    feed.publish_to(now, "lot_offer.opened", (each.account.participant_id for each in longs), data)


def move(notice: DeliveryNotice, status: str, now: datetime, day: date | None = None) -> None:
    timetable.set_status(notice, status, day)
    data = {"id": notice.pk, "assigned_quantity": notice.assigned_quantity}
    feed.publish(now, f"delivery_notice.{status}", notice.account.participant_id, data)
