"""What Bovespa knows of investors: whom they are related to, and whom they act with."""

from datetime import datetime

from rest_framework import serializers

from clearing.registry.models import Investor
from clearing.registry.queries import nameable_investors
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Participant, Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.records import feed
from matching.bovespa import rules
from matching.bovespa.models import GroupMember, RelatedPerson, Relation


class RelatedPersonInput(Input):
    participant = Reference(Participant, required=False)
    investor = Reference(Investor, among=nameable_investors)
    relation = serializers.ChoiceField(Relation.choices, label=_("relation"))


@operation(
    "related_person.declare",
    _("Declare a related person"),
    allowed=supervisors_or(Role.PNP),
    input=RelatedPersonInput,
)
def related_person_declare(
    *,
    actor: Actor,
    now: datetime,
    investor: Investor,
    relation: str,
    participant: Participant | None = None,
) -> RelatedPerson:
    """From now on, it trades at Bovespa only through this broker."""
    if RelatedPerson.objects.filter(investor=investor, ended_at=None).exists():
        raise Refused(
            rules.BOV_50, _("This investor is already related to a broker."), field="investor"
        )
    person = RelatedPerson.objects.create(
        participant=actor.party(participant), investor=investor, relation=relation
    )
    feed.publish(now, "related_person.declared", person.participant_id, {"id": person.pk})
    return person


@operation(
    "related_person.end",
    _("End the relation"),
    allowed=supervisors_or(Role.PNP),
    target="person",
    offered=lambda person, actor: person.ended_at is None,
)
def related_person_end(*, actor: Actor, now: datetime, person: RelatedPerson) -> RelatedPerson:
    if person.ended_at:
        raise Conflict(_("This relation has already ended."))
    person.ended_at = now
    person.save(update_fields=["ended_at"])
    feed.publish(now, "related_person.ended", person.participant_id, {"id": person.pk})
    return person


class GroupMemberInput(Input):
    investor = Reference(Investor)
    group = Text(
        default="", max_length=64, label=_("group"), help_text=_("Left out, it acts alone again.")
    )


@operation(
    "group_member.set", _("Put an investor in a group"), allowed=supervisors, input=GroupMemberInput
)
def group_member_set(*, actor: Actor, now: datetime, investor: Investor, group: str) -> GroupMember:
    member, _created = GroupMember.objects.update_or_create(
        investor=investor, defaults={"group": group}
    )
    feed.publish(now, "group_member.set", None, {"id": member.pk, "group": group})
    return member
