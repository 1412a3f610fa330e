"""A participant's change of clearing member."""

from datetime import date, datetime

from django.db.models import Min

from clearing.custody.models import Obligation, ObligationChange, Reader
from clearing.positions.domain.request_items import CARRIERS
from clearing.positions.models import MemberChange, MemberChangeStatus
from clearing.positions.rules import positions as rules
from marketops.access.actors import SYSTEM, Actor
from marketops.access.models import Participant, Role
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Reference
from marketops.operations import operation
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import audit, feed, register_changes
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import JUST_AFTER


class MemberChangeInput(Input):
    participant = Reference(Participant, required=False)
    clearing_member = Reference(Participant, label=_("new member"))
    first_day = Day(label=_("first day"))


@operation(
    "member.change", _("Change the clearing member"), allowed=CARRIERS, input=MemberChangeInput
)
def member_change(
    *,
    actor: Actor,
    now: datetime,
    clearing_member: Participant,
    first_day: date,
    participant: Participant | None = None,
) -> MemberChange:
    """The new member accepts before the first day begins."""
    participant = locks.row(Participant, actor.party(participant).pk)
    if (
        not participant.clearing_member
        or not (clearing_member.active and clearing_member.has_role(Role.MC))
        or clearing_member == participant.clearing_member
    ):
        raise Refused(
            rules.POS_36,
            _("Name an active clearing member, in place of the present one."),
            field="clearing_member",
        )
    if first_day <= clock.business_date(now):
        raise Invalid(_("Give a day that has not begun."), field="first_day")
    if MemberChange.objects.filter(
        participant=participant,
        status__in=[MemberChangeStatus.PENDING, MemberChangeStatus.ACCEPTED],
    ).exists():
        raise Conflict(_("Another change of this participant's member is under way."))
    change = MemberChange.objects.create(
        participant=participant,
        old_member=participant.clearing_member,
        clearing_member=clearing_member,
        first_day=first_day,
    )
    summary = _("Clear for %(participant)s from %(day)s, older trades included") % {
        "participant": participant,
        "day": first_day,
    }
    party = Party(
        clearing_member,
        "clearing_member",
        clock.instant(first_day) - 2 * JUST_AFTER,
        Silence.REJECT,
    )
    ACCEPTANCE.start(
        change,
        actor=procedures.on_behalf(actor, participant),
        now=now,
        summary=summary,
        stages=[[party]],
    )
    return change


def _decided(change: MemberChange, status: Status, now: datetime) -> None:
    _set_status(
        change,
        MemberChangeStatus.ACCEPTED
        if status == Status.APPROVED
        else MemberChangeStatus(status.value),
        now,
    )


ACCEPTANCE = Procedure("member_change", MemberChange, _decided, rules.POS_36)


def take_effect(change: MemberChange, now: datetime) -> None:
    locks.hold(locks.Lock.NETTING)
    register_changes.note(
        SYSTEM, now, change.participant, {"clearing_member": change.clearing_member}
    )
    Participant.objects.filter(pk=change.participant_id).update(
        clearing_member=change.clearing_member
    )
    owed = Obligation.objects.filter(
        settlement_date__gte=change.first_day, account__participant=change.participant_id
    )
    ObligationChange.objects.bulk_create(
        ObligationChange(reader=Reader.NETTING, settlement_date=day, accounts=[account])
        for day, account in owed.values_list("settlement_date").annotate(Min("account"))
    )
    _set_status(change, MemberChangeStatus.EFFECTIVE, now)
    audit.record(actor=SYSTEM, now=now, action="member.take_over", subject=change)


def _set_status(change: MemberChange, status: MemberChangeStatus, now: datetime) -> None:
    change.status = status
    change.save(update_fields=["status"])
    data = {"id": change.pk, "participant": change.participant.code, "first_day": change.first_day}
    feed.publish_to(
        now,
        f"member_change.{status}",
        [change.participant_id, change.old_member_id, change.clearing_member_id],
        data,
    )
