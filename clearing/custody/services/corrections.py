"""A supervisor's correction of the ledger, which a second supervisor must approve."""

from datetime import datetime, timedelta
from typing import Any

from rest_framework import serializers

from clearing.custody import rules
from clearing.custody.domain import ledger
from clearing.custody.models import Book, CorrectionStatus, LedgerCorrection, Movement, MovementKind
from clearing.custody.models.carteiras import Carteira, carteira_field
from clearing.registry.domain import bonds, selic_links
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import assets_and_bonds
from clearing.registry.rules import REP_9
from marketops.access.actors import Actor, supervisors
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference, Text
from marketops.money import QUANTITY_MAX
from marketops.operations import operation
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import Conflict, Refused
from marketops.records import feed
from marketops.timekeeping import clock

ANSWER_HOURS = whole_number(
    "ledger.correction_hours",
    _("Hours that a second supervisor has to approve a ledger correction"),
    24,
    least=1,
    most=720,
)
BY_HAND = ("account", "asset", "quantity")


class CorrectionInput(Input):
    example = {"account": "3-1001", "asset": "WEGE3", "quantity": 100}

    reverses = Reference(
        Movement,
        required=False,
        label=_("movement to reverse"),
        help_text=_("Or leave it out, and give the account, the asset and the quantity."),
    )
    account = Reference(Account, required=False)
    asset = Reference(Instrument, among=assets_and_bonds, required=False, label=_("asset"))
    quantity = Quantity(
        min_value=-QUANTITY_MAX, required=False, help_text=_("Negative to take out.")
    )
    carteira = carteira_field()
    reason = Text(label=_("reason"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "reverses" in attrs:
            errors = {
                name: _("A reversal takes this from its movement.")
                for name in BY_HAND
                if name in attrs
            }
        else:
            errors = {
                name: _("Give this, or a movement to reverse.")
                for name in BY_HAND
                if not attrs.get(name)
            }
        if errors:
            raise serializers.ValidationError(errors)
        return attrs


@operation("ledger.correct", _("Ask for a correction"), allowed=supervisors, input=CorrectionInput)
def ledger_correct(
    *, actor: Actor, now: datetime, reason: str, reverses: Movement | None = None, **change: Any
) -> LedgerCorrection:
    """Nothing moves until another supervisor approves. Silence rejects."""
    if reverses:
        change = _reverse_of(reverses)
    correction = LedgerCorrection.objects.create(reverses=reverses, reason=reason, **change)
    _check_bond(correction, now)
    ledger.require_free(
        correction.account, correction.asset, correction.carteira, -correction.quantity
    )
    due_at = now + timedelta(hours=values_at(now)[ANSWER_HOURS])
    summary = concat(correction, ": ", reason)
    SECOND_SUPERVISOR.start(
        correction,
        actor=actor,
        now=now,
        summary=summary,
        stages=[[Party(None, "supervisor", due_at, Silence.REJECT)]],
    )
    return correction


def _check_bond(correction: LedgerCorrection, now: datetime) -> None:
    if correction.asset.is_bond and correction.quantity > 0:
        bonds.check_not_matured(correction.asset, clock.business_date(now), REP_9)
        if correction.carteira != Carteira.COLLATERAL:
            selic_links.check(correction.account, REP_9)


def _reverse_of(movement: Movement) -> dict[str, Any]:
    if movement.kind not in (
        MovementKind.DEPOSIT,
        MovementKind.WITHDRAWAL,
        MovementKind.CORRECTION,
        MovementKind.TRANSFER,
    ):
        raise Refused(rules.STL_33, _("Settlement cannot be reversed."), field="reverses")
    if movement.kind == MovementKind.TRANSFER:
        raise Conflict(_("Move the assets back instead."), field="reverses")
    if Movement.objects.filter(reverses=movement).exists():
        raise Conflict(_("This movement was already reversed."), field="reverses")
    entry = movement.entries.get(book=Book.ACCOUNT)
    return {
        "account": entry.account,
        "asset": entry.asset,
        "carteira": entry.carteira,
        "quantity": -entry.quantity,
    }


def _decided(correction: LedgerCorrection, status: Status, now: datetime) -> None:
    if status != Status.APPROVED:
        correction.status = CorrectionStatus(status.value)
        correction.save(update_fields=["status"])
        return
    if correction.reverses:
        _reverse_of(correction.reverses)
    _check_bond(correction, now)
    correction.movement = ledger.exchange_with_outside(
        MovementKind.CORRECTION,
        now,
        account=correction.account,
        asset=correction.asset,
        carteira=correction.carteira,
        quantity=correction.quantity,
        reverses=correction.reverses,
    )
    correction.status = CorrectionStatus.EFFECTIVE
    correction.save(update_fields=["status", "movement"])
    data = {
        "id": correction.pk,
        "account": correction.account.code,
        "asset": correction.asset.symbol,
    }
    feed.publish(
        now,
        "holding.correction",
        correction.account.participant_id,
        {**data, "carteira": correction.carteira, "quantity": correction.quantity},
    )


SECOND_SUPERVISOR = Procedure("ledger_correction", LedgerCorrection, _decided)
