from datetime import datetime

from rest_framework import serializers

from clearing.otc import rules
from clearing.otc.domain import allocations, pairs
from clearing.otc.models import (
    IntermediationStatus,
    OtcAccount,
    OtcIntermediation,
    OtcSide,
    OtcStatus,
)
from clearing.otc.services.sides import check_front
from marketops.access.actors import Actor, anyone
from marketops.approvals import for_parties
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Names, Reference
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.records import feed

SIDES_MAX = 2


class OtcIntermediationInput(Input):
    account = Reference(OtcAccount, label=_("intermediation account"))
    sides = Names(
        OtcSide,
        allow_empty=False,
        label=_("sides"),
        help_text=_("One; or a purchase and a sale, for a total intermediation."),
    )
    confirm = serializers.BooleanField(default=False, label=_("confirm it too"))


@operation("intermediation.create", _("Intermediate"), allowed=anyone, input=OtcIntermediationInput)
def intermediation_create(
    *, actor: Actor, now: datetime, account: OtcAccount, sides: list[OtcSide], confirm: bool
) -> OtcIntermediation:
    """It replaces the sides' earlier allocations."""
    sides = [locks.row(OtcSide, key) for key in sorted({side.pk for side in sides})]
    if (
        not account.intermediates
        or len(sides) > SIDES_MAX
        or len({side.participant_id for side in sides}) > 1
    ):
        raise Refused(
            rules.OTC_21,
            _("Name an intermediation account, and one or two sides of one Front."),
            field="sides",
        )
    intermediation = OtcIntermediation.objects.create(
        participant=sides[0].participant, account=account, date=sides[0].trade.date
    )
    for side in sides:
        check_front(side, actor, now)
        allocations.intermediate(intermediation, side, now)
    feed.publish(
        now,
        "intermediation.created",
        intermediation.participant_id,
        {"id": intermediation.pk, "trades": intermediation.trades},
    )
    return (
        intermediation_confirm(actor=actor, now=now, intermediation=intermediation)
        if confirm
        else intermediation
    )


def _sides(intermediation: OtcIntermediation, actor: Actor, now: datetime) -> list[OtcSide]:
    sides = list(intermediation.sides.select_related("trade").order_by("pk"))
    if not sides:
        raise Conflict(_("This intermediation was deleted."))
    for side in sides:
        check_front(side, actor, now)
    return sides


@operation(
    "intermediation.confirm",
    _("Confirm"),
    allowed=anyone,
    input=for_parties.HouseReasonInput,
    target="intermediation",
    offered=lambda row, actor: row.status == IntermediationStatus.PENDING,
)
def intermediation_confirm(
    *, actor: Actor, now: datetime, intermediation: OtcIntermediation, reason: str = ""
) -> OtcIntermediation:
    sides = _sides(intermediation, actor, now)
    if intermediation.status == IntermediationStatus.CONFIRMED:
        raise Refused(rules.OTC_24, _("This intermediation is already confirmed."))
    for_parties.note_consent(
        sides[0].participant, "participant", intermediation, by=actor, now=now, reason=reason
    )
    intermediation.status = IntermediationStatus.CONFIRMED
    intermediation.save(update_fields=["status"])
    for side in sides:
        allocations.confirm(side, now)
    pairs.pair_if_ready(sides[0].trade_id, now)
    return intermediation


def _can_be_deleted(intermediation: OtcIntermediation, actor: Actor) -> bool:
    return intermediation.sides.filter(trade__status=OtcStatus.OPEN).exists()


@operation(
    "intermediation.delete",
    _("Delete"),
    allowed=anyone,
    target="intermediation",
    offered=_can_be_deleted,
)
def intermediation_delete(
    *, actor: Actor, now: datetime, intermediation: OtcIntermediation
) -> OtcIntermediation:
    """Its sides become unallocated: what it replaced does not come back."""
    sides = _sides(intermediation, actor, now)
    if not _can_be_deleted(intermediation, actor):
        raise Refused(rules.OTC_25, _("Its trades are already paired."))
    if any(side.suspended for side in sides):
        raise Refused(rules.OTC_37, _("One of its allocations is suspended."))
    allocations.clear(sides[0], now)
    intermediation.refresh_from_db()
    return intermediation
