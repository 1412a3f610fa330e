"""The defaulters' list: notices, their five days, listing and removal."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.registry.domain import erasure
from clearing.registry.models import Account, Investor
from clearing.registry.services.statuses import set_in_default
from clearing.settlement.models import Defaulter, DefaultNotice, NoticeStatus
from clearing.settlement.rules import defaulters as rules
from marketops.access.actors import SYSTEM, Actor, supervisors, supervisors_or
from marketops.access.models import Participant, Role
from marketops.db import compiled_queries, locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Day, Input, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.records import audit, feed
from marketops.timekeeping import calendars, catch_up, clock

DAYS_TO_PAY, MONTHS_LISTED = 5, 60
STANDING = (NoticeStatus.NOTIFIED, NoticeStatus.LISTED)
INTERMEDIARIES = supervisors_or(Role.MC, Role.PNP, Role.PL, Role.PN)


class DefaultNoticeInput(Input):
    participant = Reference(Participant, required=False)
    investor = Reference(Investor)
    name = Text(label=_("name"))
    email = serializers.EmailField(max_length=254, label=_("e-mail"))
    since = Day(label=_("in default since"))
    amount = Amount()
    segment = Text(max_length=64, label=_("segment"))
    indemnity = Text(label=_("signed indemnity's reference"))
    collected = serializers.BooleanField(label=_("we have tried to collect it"))
    accurate = serializers.BooleanField(label=_("all of this is accurate"))
    guarantor = Text(
        default="",
        label=_("guarantor that paid"),
        help_text=_("If a bank guarantee or another's collateral paid the debt."),
    )


@operation(
    "default_notice.file",
    _("Ask to list an investor"),
    allowed=INTERMEDIARIES,
    input=DefaultNoticeInput,
)
def notice_file(
    *,
    actor: Actor,
    now: datetime,
    investor: Investor,
    collected: bool,
    accurate: bool,
    participant: Participant | None = None,
    **facts: Any,
) -> DefaultNotice:
    """The e-mail leaves through the house's feed. In a sandbox it counts as sent at once."""
    party, today = actor.party(participant), clock.business_date(now)
    erasure.check_not_erased(locks.row(Investor, investor.pk), field="investor")
    if not Account.objects.filter(investor=investor, participant=party).exists():
        raise Refused(
            rules.OFC_1,
            _("This investor has no account at %(code)s.") % {"code": party.code},
            field="investor",
        )
    if not (collected and accurate) or facts["since"] > today:
        raise Refused(rules.OFC_1, _("Both declarations are needed, and a default that has begun."))
    locks.hold(locks.Lock.REGISTRY)
    if DefaultNotice.objects.filter(
        participant=party, investor=investor, status__in=STANDING
    ).exists():
        raise Conflict(_("Your earlier notice on this investor still stands."), field="investor")
    notice = DefaultNotice.objects.create(
        participant=party, investor=investor, filed_on=today, **facts
    )
    feed.publish(
        now,
        "default_notice.email",
        None,
        {
            "id": notice.pk,
            "email": notice.email,
            "name": notice.name,
            "amount": notice.amount,
            "participant": party.name,
        },
    )
    _set_status(notice, NoticeStatus.NOTIFIED, now)
    if clock.read().sandbox:
        notice_confirm_sending(actor=actor, now=now, notice=notice)
    return notice


def _is_unsent(notice: DefaultNotice, actor: Actor) -> bool:
    return notice.status == NoticeStatus.NOTIFIED and not notice.pay_by


@operation(
    "default_notice.confirm_sending",
    _("Confirm the e-mail was sent"),
    allowed=supervisors,
    target="notice",
    offered=_is_unsent,
)
def notice_confirm_sending(*, actor: Actor, now: datetime, notice: DefaultNotice) -> DefaultNotice:
    """The investor's five business days start now."""
    if not _is_unsent(notice, actor):
        raise Refused(rules.OFC_2, _("This notice's e-mail is not waiting to be sent."))
    notice.pay_by = calendars.exchange().shift(clock.business_date(now), DAYS_TO_PAY)
    notice.save(update_fields=["pay_by"])
    return notice


class DelistingInput(Input):
    guarantor_statement = Text(
        default="",
        label=_("guarantor's statement"),
        help_text=_("The reference of its word that it was repaid."),
    )


@operation(
    "default_notice.withdraw",
    _("Report it paid"),
    allowed=INTERMEDIARIES,
    input=DelistingInput,
    target="notice",
    offered=lambda notice, actor: notice.status in STANDING,
)
def notice_withdraw(
    *, actor: Actor, now: datetime, notice: DefaultNotice, guarantor_statement: str
) -> DefaultNotice:
    """The investor leaves the list once no participant's notice stands."""
    actor.must_act_for(notice.participant_id)
    if notice.status not in STANDING:
        raise Refused(rules.OFC_5, _("This notice no longer stands."))
    was_listed = notice.status == NoticeStatus.LISTED
    if was_listed and notice.guarantor and not guarantor_statement:
        raise Refused(
            rules.OFC_10,
            _("%(guarantor)s paid the debt, and must state that it was repaid.")
            % {"guarantor": notice.guarantor},
            field="guarantor_statement",
        )
    notice.guarantor_statement = guarantor_statement
    _set_status(notice, NoticeStatus.REMOVED if was_listed else NoticeStatus.CLOSED, now)
    if not DefaultNotice.objects.filter(
        investor=notice.investor, status=NoticeStatus.LISTED
    ).exists():
        for entry in _listed().filter(investor=notice.investor):
            _remove(entry, now)
    return notice


def _set_status(notice: DefaultNotice, status: NoticeStatus, now: datetime) -> None:
    notice.status = status
    notice.save()
    feed.publish(now, f"default_notice.{status}", notice.participant_id, {"id": notice.pk})


def _listed() -> QuerySet[Defaulter]:
    return Defaulter.objects.filter(removed_on=None)


def _list(notice: DefaultNotice, now: datetime) -> None:
    today = clock.business_date(now)
    _set_status(notice, NoticeStatus.LISTED, now)
    if entry := _listed().filter(investor=notice.investor).first():
        entry.expires_on = max(
            entry.expires_on, calendars.add_months(notice.filed_on, MONTHS_LISTED)
        )
        entry.save(update_fields=["expires_on"])
        return
    entry = Defaulter.objects.create(
        investor=notice.investor,
        name=notice.name,
        listed_on=today,
        expires_on=calendars.add_months(today, MONTHS_LISTED),
    )
    _announce(entry, now, in_default=True)


def _remove(entry: Defaulter, now: datetime) -> None:
    entry.removed_on = clock.business_date(now)
    entry.save(update_fields=["removed_on"])
    for notice in DefaultNotice.objects.filter(investor=entry.investor, status=NoticeStatus.LISTED):
        _set_status(notice, NoticeStatus.REMOVED, now)
    _announce(entry, now, in_default=False)


def _announce(entry: Defaulter, now: datetime, *, in_default: bool) -> None:
    kind = "defaulter.listed" if in_default else "defaulter.removed"
    set_in_default(entry.investor, now, in_default=in_default)
    feed.announce(now, kind, {"name": entry.name, "document": entry.investor.document})
    audit.record(actor=SYSTEM, now=now, action=kind, subject=entry)


_first_day = compiled_queries.value("""
    SELECT least(
        (SELECT min(pay_by) + 1 FROM settlement_defaultnotice WHERE status = 'notified'),
        (SELECT min(expires_on) FROM settlement_defaulter WHERE removed_on IS NULL))
""")


def next_due() -> datetime | None:
    first = _first_day()
    return catch_up.midnight(first) if first else None


def advance(now: datetime) -> None:
    locks.hold(locks.Lock.REGISTRY)
    today = clock.business_date(now)
    for notice in DefaultNotice.objects.filter(
        status=NoticeStatus.NOTIFIED, pay_by__lt=today
    ).order_by("pk"):
        _list(notice, now)
    for entry in _listed().filter(expires_on__lte=today).order_by("pk"):
        _remove(entry, now)
