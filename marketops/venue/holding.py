"""Holding a supervisor's request until a second supervisor approves it.

The request is first rehearsed: run, and undone. So a bad one is refused at once, and the second
supervisor sees its real effect. On approval it runs again, in its author's name.
"""

import json
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from marketops.access.actors import Actor, Channel
from marketops.access.models import AccessRole
from marketops.access.roles import to_run
from marketops.api.resources import RESOURCES
from marketops.approvals import for_parties
from marketops.approvals import services as answers
from marketops.approvals.models import Silence, Status, Step
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n import sentences
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import OPERATIONS, Call
from marketops.parameters.catalogue import values_at, whole_number
from marketops.parameters.services import role_to_set
from marketops.problems import Conflict, Invalid
from marketops.records import audit, feed
from marketops.venue.changes import UNDER_DUAL_CONTROL
from marketops.venue.models import ControlName, HeldRequest, HeldStatus
from marketops.venue.queries import turned_on

ANSWER_HOURS = whole_number(
    "controls.answer_hours",
    _("Hours that a second supervisor has to approve a held request"),
    24,
    least=1,
    most=720,
)

# The request that has been approved, while it runs.
_approved: ContextVar[HeldRequest | None] = ContextVar("approved", default=None)


@dataclass(frozen=True)
class Effect:
    """What a rehearsal showed."""

    control: ControlName
    model: type[Model]
    subject: str
    before: Mapping[str, Any]
    after: Mapping[str, Any]
    due_at: datetime | None = None


def guard(call: Call, run: Callable[[], Any]) -> Any:
    """Gives the operation's result, or the request that now waits."""
    approved = _approved.get()
    if approved and approved.action != call.operation.code:
        approved = None
    on = {approved.control} if approved else turned_on()
    if ControlName.DUAL_CONTROL in on and call.operation.code in UNDER_DUAL_CONTROL:
        effect = _rehearse_change(call, run)
    elif ControlName.HOUSE_ANSWERS in on:
        with transaction.atomic(), for_parties.collected() as given:
            result = run()
            transaction.set_rollback(bool(given))
        if not given:
            _check_unchanged(approved, None)
            return result
        effect = _effect_of_answers(given)
    else:
        return run()
    if approved is None:
        return _hold(call, effect)
    _check_unchanged(approved, effect)
    # Collected here, or the approval that set this off would be held back in its turn.
    with for_parties.collected():
        return run()


def _rehearse_change(call: Call, run: Callable[[], Any]) -> Effect:
    with transaction.atomic():
        row = run()
        after = RESOURCES[type(row)].present(row)
        with sentences.in_english():
            subject = _name_of(row, is_target=call.target is not None)
        transaction.set_rollback(True)
    # An id and the present time would be others by the time that it is approved.
    passing = timezone.localtime(call.now).isoformat()
    after = {name: value for name, value in after.items() if name != "id" and value != passing}
    standing = UNDER_DUAL_CONTROL[call.operation.code](row)
    before = {name: value for name, value in standing.items() if name in after}
    return Effect(ControlName.DUAL_CONTROL, type(row), subject, before, after)


def _name_of(row: Model, *, is_target: bool) -> str:
    """With its kind, unless the operation's label names that. A new row's id would not last."""
    if is_target:
        return concat(row._meta.verbose_name, " ", row)
    return concat(row._meta.verbose_name if str(row) == f"#{row.pk}" else row)


def _effect_of_answers(given: list[for_parties.Answer]) -> Effect:
    first = given[0]
    asked = {"participant": first.party.code, "role": [each.role for each in given]}
    approval = getattr(first.subject, "approval", None)
    about = (
        approval.summary
        if approval
        else concat(first.subject._meta.verbose_name, " ", first.subject.pk)
    )
    return Effect(
        ControlName.HOUSE_ANSWERS,
        Step,
        concat(about, " · ", first.party),
        {**asked, "status": "awaiting"},
        {**asked, "status": "approved" if first.is_consent else "rejected"},
        min((each.due_at for each in given if each.due_at), default=None),
    )


def _check_unchanged(approved: HeldRequest | None, effect: Effect | None) -> None:
    if approved and not (effect and _as_json(effect.before) == approved.before):
        raise Conflict(_("The record has changed since this was asked. Reject it, and ask again."))


def _hold(call: Call, effect: Effect) -> HeldRequest:
    given, target = call.form.validated_data, call.target
    reason = given.get("reason") or given.get("justification") or ""
    is_answer = effect.control == ControlName.HOUSE_ANSWERS
    if is_answer and not reason:
        detail = _("You would answer in a participant's place, which needs a reason.")
        raise Invalid(detail, field="reason")
    terms = {
        "action": call.operation.code,
        "target_type": target._meta.label_lower if target else "",
        "target_id": target.pk if target else None,
        "before": _as_json(effect.before),
        "after": _as_json(effect.after),
        "status": HeldStatus.PENDING,
    }
    data = _as_json(call.form.initial_data)
    held = _asked_already(terms, data)
    if held is None:
        held = HeldRequest.objects.create(
            **terms,
            control=effect.control,
            subject=effect.subject,
            data=data,
            shown_type=effect.model._meta.label_lower,
            reason=reason,
            requested_by=call.actor.name,
            channel=call.actor.channel,
            requested_at=call.now,
        )
        _ask(held, call, effect)
    elif is_answer and held.approval and held.approval.requester != call.actor.identity:
        # The same answer from a second supervisor is the approval that the first one waits for.
        answers.approve.commit(call.actor, {"reason": reason}, held)
    held.is_held_back = held.status == HeldStatus.PENDING
    return held


def _asked_already(terms: dict[str, Any], data: dict[str, Any]) -> HeldRequest | None:
    def but_reason(values: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if name != "reason"}

    alike = HeldRequest.objects.filter(**terms)
    return next((each for each in alike if but_reason(each.data) == but_reason(data)), None)


def _ask(held: HeldRequest, call: Call, effect: Effect) -> None:
    due_at = call.now + timedelta(hours=values_at(call.now)[ANSWER_HOURS])
    if held.action == "parameter.set":
        is_risk = role_to_set(effect.after["name"]) == AccessRole.RISK
    else:
        is_risk = AccessRole.SUPERVISION not in to_run(held.action, in_house=True)
    (RISK_CHANGE if is_risk else SECOND_SUPERVISOR).start(
        held,
        actor=call.actor,
        now=call.now,
        summary=concat(call.operation.label, ": ", held.subject),
        stages=[[Party(None, "supervisor", min(due_at, effect.due_at or due_at), Silence.REJECT)]],
    )
    audit.record(
        actor=call.actor,
        now=call.now,
        action="held_request.ask",
        subject=held,
        data={"action": held.action, "reason": held.reason},
    )
    _publish(held, call.now)


def _decided(held: HeldRequest, status: Status, now: datetime) -> None:
    if status == Status.APPROVED:
        _carry_out(held)
    held.status = HeldStatus.EFFECTIVE if status == Status.APPROVED else HeldStatus(status.value)
    held.save(update_fields=["status"])
    _publish(held, now)


def _carry_out(held: HeldRequest) -> None:
    author = Actor(held.requested_by, Channel(held.channel))
    token = _approved.set(held)
    try:
        OPERATIONS[held.action].commit(author, held.data, target_of(held))
    finally:
        _approved.reset(token)


def target_of(held: HeldRequest) -> Model | None:
    if not held.target_type:
        return None
    row: Model = apps.get_model(held.target_type)._default_manager.get(pk=held.target_id)
    return row


def _publish(held: HeldRequest, now: datetime) -> None:
    feed.publish(now, f"held_request.{held.status}", None, {"id": held.pk, "action": held.action})


def _as_json(values: Mapping[str, Any]) -> Any:
    return json.loads(json.dumps(dict(values), cls=DjangoJSONEncoder))


SECOND_SUPERVISOR = Procedure("held_request", HeldRequest, _decided)
RISK_CHANGE = Procedure("held_risk_change", HeldRequest, _decided)
