from datetime import datetime
from typing import Any

from rest_framework import serializers
from stdnum.br import cnpj

from marketops.access import hooks, rules
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant, Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Items, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.records import feed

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
        clearing_member=clearing_member,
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
    *, actor: Actor, now: datetime, participant: Participant, **changes: Any
) -> Participant:
    hooks.participant_changing.send(Participant, participant=participant, changes=changes, now=now)
    for name, value in changes.items():
        setattr(participant, name, value)
    participant.save(update_fields=changes)
    feed.announce(now, "participant.changed", {"code": participant.code, **changes})
    return participant
