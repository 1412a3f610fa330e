"""What the requests on positions have in common."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from clearing.positions.models import Position
from clearing.registry.domain.directory import check_open
from clearing.registry.domain.other_firms import may_have_one_holder
from clearing.registry.models import Account
from marketops.access.actors import supervisors_or
from marketops.access.models import Role
from marketops.approvals.models import Silence
from marketops.approvals.procedures import Party
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference
from marketops.problems import Conflict, Invalid, Refused
from marketops.rules import Rule

CARRIERS = supervisors_or(Role.PNP, Role.PL)


class ItemInput(Input):
    position = Reference(Position)
    quantity = Quantity()


def read_items(account: Account, items: Iterable[Mapping[str, Any]]) -> list[tuple[Position, int]]:
    """Each position as it stands under the lock, which the caller has taken."""
    quantities: dict[int, int] = {}
    for item in items:
        if item["position"].account_id != account.pk:
            detail = _("Position %(id)d is not in %(account)s.")
            raise Invalid(detail % {"id": item["position"].pk, "account": account}, field="items")
        if item["position"].pk in quantities:
            raise Invalid(
                _("Position %(id)d is named twice.") % {"id": item["position"].pk}, field="items"
            )
        quantities[item["position"].pk] = item["quantity"]
    fresh = Position.objects.select_related("instrument__underlying", "account").in_bulk(quantities)
    if len(fresh) < len(quantities):
        raise Conflict(_("A position has just been settled."), field="items")
    return [(fresh[key], quantity) for key, quantity in quantities.items()]


def check_holders_deposit_account(account: Account, deposit_account: Account, rule: Rule) -> None:
    """Another firm's account passes unseen, and is checked again when its custodian answers."""
    is_at_custodian = deposit_account.participant.has_role(Role.AC)
    if not (is_at_custodian and may_have_one_holder(account, deposit_account)):
        detail = _("%(account)s is not this investor's account at a custodian.")
        raise Refused(rule, detail % {"account": deposit_account}, field="deposit_account")
    check_open(deposit_account, "deposit_account")


def custodian_of(deposit_account: Account, account: Account, due_at: datetime) -> list[Party]:
    """The custodian that must approve: none if the account's own participant keeps the assets."""
    if deposit_account.participant_id == account.participant_id:
        return []
    return [Party(deposit_account.participant, "custodian", due_at, Silence.REJECT)]
