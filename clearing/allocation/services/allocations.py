from datetime import datetime
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from clearing.allocation import rules
from clearing.allocation.models import Allocation, Side
from clearing.custody import obligations
from clearing.custody.carteiras import Carteira, carteira_field
from clearing.custody.rules import ACC_18
from clearing.registry.models import TRANSITORY_TYPES, Account, AccountStatus, AccountType
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.inputs import Input, Quantity, Reference, Text
from marketops.operations import operation
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import clock

PARTS_MAX = 1000
REALLOCATABLE = {*TRANSITORY_TYPES, AccountType.ERROR, AccountType.OPERATIONAL_ERROR}
FORBIDDEN_CARTEIRAS = {
    Side.SELL: {Carteira.OPTION_COVER, Carteira.FORWARD_COVER, Carteira.LENDING_COVER},
    Side.BUY: {Carteira.CASH_SALE_COVER, Carteira.COLLATERAL},
}


class PartInput(Input):
    account = Reference(Account)
    quantity = Quantity()
    carteira = carteira_field()


class AllocateInput(Input):
    parts = serializers.ListSerializer[Any](
        child=PartInput(), allow_empty=False, max_length=PARTS_MAX, label=_("parts")
    )
    justification = Text(default="", label=_("justification"))


def _can_be_allocated(allocation: Allocation, actor: Actor) -> bool:
    return (
        allocation.live
        and actor.acts_for(allocation.participant_id)
        and allocation.account.type in REALLOCATABLE
        and clock.now() <= allocation.closes_at
    )


@operation(
    "allocation.allocate",
    _("Allocate"),
    allowed=supervisors_or(Role.PNP, Role.PL),
    input=AllocateInput,
    target="allocation",
    offered=_can_be_allocated,
)
def allocation_allocate(
    *,
    actor: Actor,
    now: datetime,
    allocation: Allocation,
    parts: list[dict[str, Any]],
    justification: str,
) -> list[Allocation]:
    """Answers with the side's live parts. What is not allocated stays here, under the same id."""
    actor.must_act_for(allocation.participant_id)
    shares = [
        obligations.Share(part["account"], part["carteira"], part["quantity"]) for part in parts
    ]
    kept = allocation.quantity - sum(share.weight for share in shares)
    _check_source(allocation, kept, now)
    for index, share in enumerate(shares):
        _check_destination(allocation, share, f"parts.{index}")
    assert allocation.obligation
    created = Allocation.objects.bulk_create(
        Allocation(
            trade_id=allocation.trade_id,
            side=allocation.side,
            participant_id=allocation.participant_id,
            account=share.account,
            came_from=allocation.account,
            carteira=share.carteira,
            quantity=share.weight,
            allocated_at=now,
            closes_at=allocation.closes_at,
            obligation=obligation,
        )
        for share, obligation in zip(
            shares, obligations.divide(allocation.obligation, shares, kept=kept), strict=True
        )
    )
    if kept:
        allocation.quantity = kept
    else:
        allocation.live, allocation.due_at, allocation.obligation = False, None, None
    allocation.save(update_fields=["quantity", "live", "due_at", "obligation"])
    feed.publish_all(now, map(_allocated_event, created))
    side = Allocation.objects.filter(trade=allocation.trade_id, side=allocation.side, live=True)
    return list(
        side.select_related("trade__instrument", "participant", "account", "came_from").order_by(
            "id"
        )
    )


def _check_source(allocation: Allocation, kept: int, now: datetime) -> None:
    if not allocation.live:
        raise Refused(rules.ALC_13, _("This part has already been allocated in full."))
    if now > allocation.closes_at:
        detail = _("Allocation of this trade closed at %(limit)s.")
        raise Refused(rules.ALC_41, detail % {"limit": clock.as_text(allocation.closes_at)})
    if allocation.account.type not in REALLOCATABLE:
        detail = _("This part is already in the final account %(account)s.")
        raise Refused(rules.ALC_18, detail % {"account": allocation.account})
    if kept < 0:
        detail = _("The parts add up to %(total)d, but there are only %(quantity)d to allocate.")
        totals = {"total": allocation.quantity - kept, "quantity": allocation.quantity}
        raise Refused(rules.ALC_13, detail % totals, field="parts")


def _check_destination(allocation: Allocation, share: obligations.Share, part: str) -> None:
    account = share.account
    names = {"account": account, "carteira": share.carteira}
    if account.participant_id != allocation.participant_id:
        raise Refused(
            rules.ALC_13,
            _("%(account)s is another participant's account.") % names,
            field=f"{part}.account",
        )
    if account.type == AccountType.CAPTURE:
        raise Refused(
            rules.ALC_4, _("Nothing is allocated to the capture account."), field=f"{part}.account"
        )
    if account.status == AccountStatus.SUSPENDED:
        raise Refused(ACC_18, _("%(account)s is suspended.") % names, field=f"{part}.account")
    assert allocation.obligation
    if (
        allocation.obligation.quantity
        and share.carteira in FORBIDDEN_CARTEIRAS[Side(allocation.side)]
    ):
        raise Refused(
            rules.ALC_15,
            _("This side of a cash trade cannot go to %(carteira)s.") % names,
            field=f"{part}.carteira",
        )


def _allocated_event(part: Allocation) -> feed.Event:
    data = {
        "allocation": part.pk,
        "trade": part.trade_id,
        "side": part.side,
        "account": part.account.code,
    }
    return feed.Event(
        "allocation.made",
        part.participant_id,
        {**data, "carteira": part.carteira, "quantity": part.quantity},
    )
