"""What is done to a notice of any kind: new dates, a delay, or its withdrawal."""

from datetime import date, datetime
from typing import Any

from clearing.notices.domain import lifecycle, parameters, payments, review, shortfalls, timetable
from clearing.notices.models import LIVE, Kind, NoticeStatus, PublicNotice, Step
from clearing.notices.rules import offerings as offering_rules
from clearing.notices.rules import tenders as tender_rules
from clearing.notices.services import accounts, auctions
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Instant, Text, Whole
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden, Refused
from marketops.timekeeping import clock

UNPUBLISHED = (*review.IN_REVIEW, NoticeStatus.APPROVED)
# So that the last step of the usual timetable stays within the day.
DELAY_MAX = 300


class WithdrawalOfNoticeInput(Input):
    reason = Text(label=_("reason"), help_text=_("Everyone who sees the notice is told it."))


def _may_withdraw(notice: PublicNotice, actor: Actor) -> bool:
    if actor.is_house or not actor.acts_for(notice.participant_id):
        return actor.is_house and notice.status in LIVE
    is_free_to = notice.revocable or notice.kind == Kind.FACIL
    is_taking_bids = notice.status in (NoticeStatus.PUBLISHED, NoticeStatus.OPEN)
    return notice.status in UNPUBLISHED or (is_free_to and is_taking_bids)


@operation(
    "notice.withdraw",
    _("Withdraw it"),
    allowed=accounts.BROKERS,
    input=WithdrawalOfNoticeInput,
    target="notice",
    offered=_may_withdraw,
    shows_reason=True,
)
def notice_withdraw(
    *, actor: Actor, now: datetime, notice: PublicNotice, reason: str
) -> PublicNotice:
    """Every bid is cancelled, and any money and collateral go back."""
    actor.must_act_for(notice.participant_id)
    if notice.status not in LIVE:
        raise Conflict(
            _("This notice is over: %(status)s.") % {"status": notice.get_status_display()}
        )
    if not _may_withdraw(notice, actor):
        detail = _("It is published, and now only the house can withdraw it.")
        raise Refused(tender_rules.SPC_45, detail) if notice.is_tender else Forbidden(detail)
    review.cancel(notice, _("Withdrawn: %(reason)s") % {"reason": reason}, now)
    return notice


class AuctionDatesInput(Input):
    example = {"starts_at": "2026-03-25T15:00:00-03:00"}

    starts_at = Instant(label=_("starts at"))
    ends_at = Instant(
        required=False, label=_("ends at"), help_text=_("It lasts as long as before, if left out.")
    )
    settlement_date = Day(
        required=False,
        label=_("settles on"),
        help_text=_("If it settles gross. Two business days later, if left out."),
    )


def set_dates(
    notice: PublicNotice,
    now: datetime,
    starts_at: datetime,
    ends_at: datetime | None = None,
    settlement_date: date | None = None,
) -> None:
    shift = starts_at - notice.starts_at
    if settlement_date and (not notice.settlement_date or notice.fund_id):
        raise Conflict(
            _("Its settlement date follows from its auction's."), field="settlement_date"
        )
    notice.starts_at, notice.ends_at = starts_at, ends_at or notice.ends_at + shift
    notice.entry_ends_at = notice.entry_ends_at and notice.entry_ends_at + shift
    notice.settlement_date = settlement_date
    auctions.complete_dates(notice, now)


def _may_reschedule(notice: PublicNotice, actor: Actor) -> bool:
    if notice.status == NoticeStatus.PUBLISHED:
        return actor.is_house and not notice.is_offering
    return notice.status in UNPUBLISHED and actor.acts_for(notice.participant_id)


@operation(
    "notice.reschedule",
    _("Change its dates"),
    allowed=accounts.BROKERS,
    input=AuctionDatesInput,
    target="notice",
    offered=_may_reschedule,
)
def notice_reschedule(
    *, actor: Actor, now: datetime, notice: PublicNotice, **dates: Any
) -> PublicNotice:
    """Until it starts. Once it is published only the house can, and only to postpone it."""
    actor.must_act_for(notice.participant_id)
    if not _may_reschedule(notice, actor):
        raise Conflict(_("Its dates cannot be changed here, or not any more."))
    if notice.published_at:
        _check_postponement(notice, notice.published_at, dates["starts_at"], now)
    set_dates(notice, now, **dates)
    timetable.check_auction(notice, notice.published_at or now)
    timetable.go(notice, notice.step, now)
    review.follow_start(notice)
    lifecycle.tell(notice, "rescheduled", now)
    return notice


def _check_postponement(
    notice: PublicNotice, published_at: datetime, starts_at: datetime, now: datetime
) -> None:
    if starts_at < max(notice.starts_at, now):
        raise Conflict(_("A published auction can only be postponed."), field="starts_at")
    day = timetable.days_after(clock.business_date(published_at), parameters.OPAC_CHANGE, now)
    if notice.kind == Kind.OPAC and (notice.amended_on or day) <= day:
        detail = _("It can be postponed only if the offer has changed after %(day)s.")
        raise Refused(tender_rules.SPC_43, detail % {"day": day}, field="starts_at")


class SettlementDelayInput(Input):
    minutes = Whole(
        min_value=1,
        max_value=DELAY_MAX,
        label=_("minutes"),
        help_text=_("After the usual times, for each step that is still to come."),
    )
    reason = Text(label=_("reason"))


def _will_settle(notice: PublicNotice, actor: Actor | None = None) -> bool:
    return notice.status in (NoticeStatus.CLOSED, NoticeStatus.ALLOTTED)


@operation(
    "notice.delay",
    _("Delay its settlement"),
    allowed=supervisors,
    input=SettlementDelayInput,
    target="notice",
    offered=_will_settle,
    shows_reason=True,
)
def notice_delay(
    *, actor: Actor, now: datetime, notice: PublicNotice, minutes: int, reason: str
) -> PublicNotice:
    """Within its settlement day. An offering that lacked its new assets looks for them again."""
    if not _will_settle(notice):
        raise Conflict(_("This notice is not waiting to settle."))
    if minutes <= notice.delay:
        detail = _("It is delayed by %(count)d minutes already.") % {"count": notice.delay}
        raise Refused(offering_rules.OFC_20, detail, field="minutes")
    notice.delay = minutes
    step = Step.DEPOSIT if notice.step == Step.HELD else notice.step
    if step and timetable.DUE[step](notice, now) < now:
        detail = _("Even so, the time for its next step would have passed.")
        raise Refused(offering_rules.OFC_20, detail, field="minutes")
    timetable.go(notice, step, now)
    limit = parameters.PAYMENTS if step == Step.PAYMENTS else parameters.EXCHANGE
    for payment in payments.debits(notice).filter(status__in=payments.AWAITED):
        payment.due_at = timetable.on_settlement_day(notice, limit)
        payments.order(payment, shortfalls.payees(notice), now)
    lifecycle.tell(notice, "delayed", now)
    return notice
