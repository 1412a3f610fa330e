from datetime import datetime
from typing import Any

from rest_framework import serializers
from stdnum.br import cnpj

from marketops.access import hooks, rules
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant, Role
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Items, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.records import feed, register_changes

SELF_CLEARING = [Role.PNP, Role.MC, Role.AC]


class ParticipantInput(Input):
    code = serializers.RegexField(
        r"^[0-9A-Za-z]{1,10}\Z",
        label=_("code"),
        error_messages={"invalid": _("Use up to 10 letters and digits.")},
    )
    name = Text(label=_("name"))
    roles = Items(child=serializers.ChoiceField(Role.choices), allow_empty=False, label=_("roles"))
    clearing_member = Reference(
        Participant,
        required=False,
        label=_("clearing member"),
        help_text=_("Leave it out for a participant that is its own clearing member."),
    )

    def validate_code(self, code: str) -> str:
        return code.upper()

    def to_internal_value(self, data: object) -> object:
        # A member may name itself, although it does not exist yet.
        if isinstance(data, dict) and data.get("clearing_member") == data.get("code"):
            data = {**data, "clearing_member": None}
        return super().to_internal_value(data)


@operation(
    "participant.register", _("Register a participant"), allowed=supervisors, input=ParticipantInput
)
def participant_register(
    *,
    actor: Actor,
    now: datetime,
    code: str,
    name: str,
    roles: list[Role],
    clearing_member: Participant | None = None,
) -> Participant:
    if Participant.objects.filter(code=code).exists():
        raise Conflict(_("Participant %(code)s already exists.") % {"code": code}, field="code")
    participant = Participant(
        code=code,
        name=name,
        roles=[role.value for role in Role if role in roles],
        clearing_member=clearing_member and locks.row(Participant, clearing_member.pk),
    )
    _check_clearing_member(participant)
    participant.save()
    if clearing_member is None and participant.has_role(Role.MC):
        participant.clearing_member = participant
        participant.save(update_fields=["clearing_member"])
    hooks.participant_registered.send(Participant, participant=participant)
    feed.announce(now, "participant.registered", {"code": code, "name": name})
    return participant


def _check_clearing_member(participant: Participant) -> None:
    member = participant.clearing_member
    if member and not member.has_role(Role.MC):
        detail = _("Participant %(code)s is not a clearing member.") % {"code": member.code}
        raise Refused(rules.ACC_4, detail, field="clearing_member")
    if not member and participant.has_role(Role.PNP, Role.PL) and not participant.has_role(Role.MC):
        advice = _("A PNP or PL needs a clearing member: name one, or add the MC role.")
        raise Refused(rules.ACC_4, advice, field="clearing_member")


class ParticipantChange(Input):
    name = Text(required=False, label=_("name"))
    roles = Items(
        child=serializers.ChoiceField(Role.choices),
        required=False,
        allow_empty=False,
        label=_("roles"),
    )
    clearing_member = Reference(
        Participant,
        required=False,
        label=_("clearing member"),
        help_text=_("While it has nothing open. Otherwise, ask for a change of clearing member."),
    )
    document = Text(
        required=False,
        label=_("CNPJ"),
        help_text=_("It tells which accounts elsewhere are its own."),
    )
    group = Text(
        required=False,
        max_length=64,
        label=_("financial group"),
        help_text=_("The same name for each of its firms."),
    )
    active = serializers.BooleanField(
        required=False, label=_("active"), help_text=_("If not, it cannot trade.")
    )
    accepts_outside_trades = serializers.BooleanField(
        required=False, label=_("accepts outside venues' trades")
    )
    reason = Text(
        default="", allow_blank=True, label=_("reason"), help_text=_("Every participant reads it.")
    )

    def validate_document(self, text: str) -> str:
        if not cnpj.is_valid(text):
            raise serializers.ValidationError(_("This CNPJ is not valid."))
        return str(cnpj.compact(text))


@operation(
    "participant.change",
    _("Change"),
    allowed=supervisors,
    input=ParticipantChange,
    target="participant",
)
def participant_change(
    *, actor: Actor, now: datetime, participant: Participant, reason: str = "", **changes: Any
) -> Participant:
    """A role is taken away, or the clearing member replaced, only while nothing depends on it."""
    if changes.keys() & {"roles", "clearing_member"}:
        changes |= _roles_and_member(participant, changes)
    hooks.participant_changing.send(Participant, participant=participant, changes=changes, now=now)
    register_changes.note(actor, now, participant, changes, reason)
    for name, value in changes.items():
        setattr(participant, name, value)
    participant.save(update_fields=changes)
    member = changes.get("clearing_member")
    named = {"clearing_member": member.code} if member else {}
    feed.announce(now, "participant.changed", {"code": participant.code, **changes, **named})
    return participant


def _roles_and_member(participant: Participant, changes: dict[str, Any]) -> dict[str, Any]:
    """The two as they will be. A member with no other member is its own, as at registration."""
    roles = [role.value for role in Role if role in changes.get("roles", participant.roles)]
    member = changes.get("clearing_member", participant.clearing_member)
    changed = Participant(pk=participant.pk, code=participant.code, roles=roles)
    if member not in (None, participant):
        # Locked, so that it cannot stop being a member at the same time.
        changed.clearing_member = member = locks.row(Participant, member.pk)
        if not member.active and member != participant.clearing_member:
            detail = _("Participant %(code)s is not active.") % {"code": member.code}
            raise Refused(rules.ACC_4, detail, field="clearing_member")
    elif Role.MC in roles or "clearing_member" in changes:
        changed.clearing_member, member = changed, participant
    else:
        member = None
    _check_clearing_member(changed)
    return {"roles": roles, "clearing_member": member}
