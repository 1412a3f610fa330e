"""Brokers' limits for each other and for their investors, and their own standing."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.registry.models import Account
from marketops.access.actors import SYSTEM, Actor, supervisors
from marketops.access.models import Participant, Role
from marketops.db import locks
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Exact, Input, Reference, Text
from marketops.operations import Outcome, Ticket, operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import values_at
from marketops.problems import Conflict, Refused
from marketops.records import feed
from marketops.timekeeping import clock
from matching.bee4 import rules
from matching.bee4.domain import cycles, notices, parameters
from matching.bee4.models import (
    AccessMeasure,
    Certification,
    CounterpartyLimit,
    MeasureKind,
    MeasureStatus,
    NoticeKind,
    OperatingLimit,
)
from matching.domain import journal
from matching.domain.journal import purge
from matching.models import BookState, CommandKind
from matching.services.controls import BROKERS
from matching.services.halts import ReasonInput
from matching.services.orders import brokers


class CounterpartyLimitInput(Input):
    participant = Reference(Participant, required=False)
    counterparty = Reference(Participant, label=_("counterparty"))
    amount = Amount(
        required=False,
        label=_("limit"),
        help_text=_("On unsettled trades with it, bought and sold together."),
    )
    enabled = serializers.BooleanField(default=True, initial=True, label=_("enabled"))


def _limit_after(ticket: dict[str, Any]) -> Outcome:
    done = journal.applied(ticket["commands"])
    return Outcome(CounterpartyLimit.objects.get(pk=ticket["id"]), pending=not done)


@operation(
    "counterparty_limit.set",
    _("Set a counterparty's limit"),
    allowed=BROKERS,
    input=CounterpartyLimitInput,
    finish=_limit_after,
)
def counterparty_limit_set(
    *,
    actor: Actor,
    now: datetime,
    counterparty: Participant,
    enabled: bool,
    amount: Decimal | None = None,
    participant: Participant | None = None,
) -> Ticket:
    """Orders that were crossed only for lack of credit then trade at once."""
    broker = actor.party(participant)
    locks.hold(locks.Lock.ORDER_ENTRY, broker.pk)
    if counterparty == broker or not counterparty.has_role(Role.PNP):
        raise Refused(rules.BEE_12, _("A counterparty is another broker."), field="counterparty")
    if enabled and not amount:
        raise Refused(rules.BEE_12, _("An enabled counterparty needs a limit."), field="amount")
    others = CounterpartyLimit.objects.filter(participant=broker, enabled=True).exclude(
        counterparty=counterparty
    )
    if not enabled and not others.exists():
        raise Refused(rules.BEE_12, _("A broker keeps one counterparty at least."), field="enabled")
    terms = {"enabled": enabled, "amount": amount or ZERO}
    limit, _created = CounterpartyLimit.objects.update_or_create(
        participant=broker, counterparty=counterparty, defaults=terms
    )
    feed.publish(
        now, "counterparty_limit.set", broker.pk, {"counterparty": counterparty.code, **terms}
    )
    lines = [
        journal.Line(each, CommandKind.TICK, {})
        for each in cycles.listings().filter(state=BookState.OPEN)
    ]
    return Ticket({"id": limit.pk, "commands": journal.append(SYSTEM, lines)}, limit)


class OperatingLimitInput(Input):
    account = Reference(Account, label=_("wallet"))
    amount = Exact(
        max_digits=20,
        decimal_places=2,
        min_value=ZERO,
        required=False,
        label=_("limit"),
        help_text=_("On open and unsettled purchases. Left out, there is none."),
    )


@operation(
    "operating_limit.set", _("Set an investor's limit"), allowed=BROKERS, input=OperatingLimitInput
)
def operating_limit_set(
    *, actor: Actor, now: datetime, account: Account, amount: Decimal | None = None
) -> OperatingLimit:
    locks.hold(locks.Lock.ORDER_ENTRY, account.participant_id)
    limit, _created = OperatingLimit.objects.update_or_create(
        account=account, defaults={"amount": amount}
    )
    feed.publish(
        now,
        "operating_limit.set",
        account.participant_id,
        {"account": account.code, "amount": amount},
    )
    return limit


class CertificationInput(Input):
    participant = Reference(Participant)
    certified = serializers.BooleanField(
        default=True, initial=True, label=_("may bid in offerings")
    )


@operation(
    "certification.set", _("Certify a broker"), allowed=supervisors, input=CertificationInput
)
def certification_set(
    *, actor: Actor, now: datetime, participant: Participant, certified: bool
) -> Certification:
    row, _created = Certification.objects.update_or_create(
        participant=participant, defaults={"certified": certified}
    )
    feed.publish(now, "certification.set", participant.pk, {"certified": certified})
    return row


class MeasureInput(ReasonInput):
    participant = Reference(Participant)
    kind = serializers.ChoiceField(MeasureKind.choices, label=_("kind"))


def _measure_after(ticket: dict[str, Any]) -> Outcome:
    done = journal.applied(ticket["commands"])
    return Outcome(AccessMeasure.objects.get(pk=ticket["id"]), pending=not done)


@operation(
    "access_measure.start",
    _("Act on a broker's access"),
    allowed=supervisors,
    input=MeasureInput,
    finish=_measure_after,
)
def measure_start(*, actor: Actor, now: datetime, kind: str, **terms: Any) -> Ticket:
    """An emergency suspension is in force at once. A sanction starts as a notice."""
    measure = AccessMeasure.objects.create(kind=kind, at=now, **terms)
    if kind == MeasureKind.EMERGENCY:
        return _bar(measure, actor, now)
    measure.defence_due_at = now + timedelta(days=values_at(now)[parameters.DEFENCE_DAYS])
    measure.save(update_fields=["defence_due_at"])
    data = {"id": measure.pk, "reason": measure.reason, "defence_due_at": measure.defence_due_at}
    feed.publish(now, "access_measure.notified", measure.participant_id, data)
    return Ticket({"id": measure.pk, "commands": []}, measure)


def _is_notified(measure: AccessMeasure, actor: Actor) -> bool:
    return measure.status == MeasureStatus.NOTIFIED


class DefenceInput(Input):
    defence = Text(max_length=4000, label=_("defence"))


@operation(
    "access_measure.defend",
    _("Give the defence"),
    allowed=brokers,
    input=DefenceInput,
    target="measure",
    offered=_is_notified,
)
def measure_defend(
    *, actor: Actor, now: datetime, measure: AccessMeasure, defence: str
) -> AccessMeasure:
    if not _is_notified(measure, actor) or not measure.defence_due_at:
        raise Refused(rules.BEE_52, _("This measure awaits no defence."))
    cut_offs.check_limit(now, measure.defence_due_at, rules.BEE_52)
    measure.defence = defence
    measure.save(update_fields=["defence"])
    feed.publish(now, "access_measure.defended", None, {"id": measure.pk})
    return measure


@operation(
    "access_measure.impose",
    _("Impose it"),
    allowed=supervisors,
    target="measure",
    offered=_is_notified,
    finish=_measure_after,
)
def measure_impose(*, actor: Actor, now: datetime, measure: AccessMeasure) -> Ticket:
    if not _is_notified(measure, actor) or not measure.defence_due_at:
        raise Conflict(_("This measure is already decided."))
    if not measure.defence and now <= measure.defence_due_at:
        detail = _("The broker may give its defence until %(limit)s.")
        raise Refused(rules.BEE_52, detail % {"limit": clock.as_text(measure.defence_due_at)})
    return _bar(measure, actor, now)


def _bar(measure: AccessMeasure, actor: Actor, now: datetime) -> Ticket:
    """Its orders are cancelled. What it has traded still settles."""
    locks.hold(locks.Lock.ORDER_ENTRY, measure.participant_id)
    measure.status = MeasureStatus.EFFECTIVE
    measure.save(update_fields=["status"])
    notices.send(now, NoticeKind.ACCESS_BARRED, measure.reason, participant=measure.participant)
    commands = purge(actor, cycles.listings(), rules.BEE_52.id, participant=measure.participant_id)
    return Ticket({"id": measure.pk, "commands": commands}, measure)


def _can_be_lifted(measure: AccessMeasure, actor: Actor) -> bool:
    return _is_notified(measure, actor) or (
        measure.status == MeasureStatus.EFFECTIVE and measure.kind != MeasureKind.CANCELLATION
    )


@operation(
    "access_measure.lift",
    _("Lift or drop it"),
    allowed=supervisors,
    input=ReasonInput,
    target="measure",
    offered=_can_be_lifted,
)
def measure_lift(
    *, actor: Actor, now: datetime, measure: AccessMeasure, reason: str
) -> AccessMeasure:
    if not _can_be_lifted(measure, actor):
        raise Refused(
            rules.BEE_52, _("It is lifted already, or is a cancellation, which is final.")
        )
    if measure.status == MeasureStatus.EFFECTIVE:
        notices.send(now, NoticeKind.ACCESS_RESTORED, reason, participant=measure.participant)
    measure.status = MeasureStatus.LIFTED
    measure.save(update_fields=["status"])
    feed.publish(now, "access_measure.lifted", measure.participant_id, {"id": measure.pk})
    return measure
