"""The house's review of a notice that an intermediary has filed."""

from collections.abc import Sequence
from datetime import datetime

from django_stubs_ext import StrOrPromise

from clearing.custody.domain import ledger
from clearing.notices.domain import lifecycle, parameters, tenders, terms, timetable
from clearing.notices.models import Kind, NoticeStatus, PublicNotice, Step, TenderOffer
from clearing.notices.rules import tenders as rules
from clearing.notices.rules.auctions import SPC_31
from marketops.access.actors import SYSTEM, Actor
from marketops.approvals import models as approvals
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import gettext as _
from marketops.parameters.catalogue import Parameter, values_at
from marketops.problems import Refused
from marketops.timekeeping import clock

IN_REVIEW = (NoticeStatus.UNDER_REVIEW, NoticeStatus.CHANGES_REQUIRED)


def submit(notice: PublicNotice, actor: Actor, now: datetime) -> None:
    """What the house enters itself needs no review."""
    if actor.is_house:
        _authorise(notice, now)
        return
    due_at = tenders.review_ends(notice, now) if notice.is_tender else notice.starts_at
    _ask(notice, NoticeStatus.UNDER_REVIEW, actor, due_at, now)


def _ask(
    notice: PublicNotice, status: NoticeStatus, actor: Actor, due_at: datetime, now: datetime
) -> None:
    lifecycle.enter(notice, status, None, now)
    is_reply = status == NoticeStatus.CHANGES_REQUIRED
    party = (notice.participant, "broker") if is_reply else (None, "house")
    summary = _("%(kind)s in %(symbol)s")
    (TENDER_REVIEW if notice.is_tender else REVIEW).start(
        notice,
        actor=actor,
        now=now,
        summary=summary % {"kind": Kind(notice.kind).label, "symbol": notice.instrument},
        stages=[[Party(*party, due_at, Silence.REJECT)]],
    )


def _within(days: Parameter[int], now: datetime) -> datetime:
    return timetable.end_of(timetable.days_after(clock.business_date(now), days, now))


def require_changes(notice: PublicNotice, actor: Actor, reason: str, now: datetime) -> None:
    """The intermediary amends the offer, and then approves to say that it has replied."""
    _close_approval(notice, now, reason)
    _ask(notice, NoticeStatus.CHANGES_REQUIRED, actor, _within(parameters.OPAC_REPLY, now), now)


def _close_approval(notice: PublicNotice, now: datetime, reason: str) -> None:
    if notice.status in IN_REVIEW:
        approval, _subject = procedures.lock(notice)
        # With another status, `_decided` leaves the notice to the caller.
        notice.status = NoticeStatus.CANCELLED
        procedures.close(approval, notice, Status.CANCELLED, now, reason)


def cancel(notice: PublicNotice, cause: StrOrPromise, now: datetime) -> None:
    _close_approval(notice, now, str(cause))
    lifecycle.end(notice, NoticeStatus.CANCELLED, cause, now)


def follow_start(notice: PublicNotice) -> None:
    """An auction's review lasts until its start, wherever that has moved."""
    if notice.approval and not notice.is_tender:
        awaited = notice.approval.steps.filter(status=approvals.StepStatus.AWAITING)
        awaited.update(due_at=notice.starts_at)


def check_dates(notice: PublicNotice, published_at: datetime) -> None:
    timetable.check_auction(notice, published_at)
    if notice.kind == Kind.OPAC:
        published_on = clock.business_date(published_at)
        last = timetable.days_after(published_on, parameters.OPAC_LONGEST, published_at)
        if clock.business_date(notice.starts_at) > last:
            detail = _("Its auction must be held by %(day)s.") % {"day": last}
            raise Refused(rules.SPC_43, detail, field="starts_at")


def _authorise(notice: PublicNotice, now: datetime) -> None:
    if notice.kind == Kind.OPAC:
        today = clock.business_date(now)
        notice.publish_by = timetable.days_after(today, parameters.OPAC_PUBLISH, now)
        lifecycle.enter(notice, NoticeStatus.APPROVED, Step.PUBLICATION, now)
    else:
        check_dates(notice, now)
        lifecycle.publish(notice, now)


def _check_approval(notice: PublicNotice, steps: Sequence[approvals.Step]) -> None:
    if notice.voluntary and notice.approval:
        asked = notice.approval.requested_at
        days = values_at(asked)[parameters.VOLUNTARY_REVIEW]
        first = timetable.days_after(clock.business_date(asked), parameters.VOLUNTARY_REVIEW, asked)
        if clock.business_date(clock.now()) < first:
            detail = _("A voluntary offer's review takes %(count)d business days, until %(day)s.")
            raise Refused(rules.SPC_42, detail % {"count": days, "day": first})


def _decided(notice: PublicNotice, status: Status, now: datetime) -> None:
    ledger.hold()
    if notice.status not in IN_REVIEW:
        return
    if status == Status.CANCELLED:
        lifecycle.end(notice, NoticeStatus.CANCELLED, _("Its request was withdrawn."), now)
    elif status != Status.APPROVED:
        lifecycle.end(notice, NoticeStatus.REJECTED, _("It did not pass its review."), now)
    elif notice.status == NoticeStatus.CHANGES_REQUIRED and notice.participant:
        asker = procedures.on_behalf(SYSTEM, notice.participant)
        _ask(notice, NoticeStatus.UNDER_REVIEW, asker, _within(parameters.OPAC_LEAVE, now), now)
    else:
        _authorise(notice, now)


REVIEW = Procedure("notice", PublicNotice, _decided, rule=SPC_31)
TENDER_REVIEW = Procedure(
    "tender_offer",
    TenderOffer,
    _decided,
    rule=rules.SPC_42,
    check_approval=_check_approval,
    cite=lambda offer, rule: terms.of(offer).calendar_rule if offer.kind == Kind.OPAC else rule,
)
