"""A Front's allocation of a side, and the house's suspension or cancellation of it."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.otc import rules
from clearing.otc.domain import allocations, day_close, eligibility, pairs, timetable
from clearing.otc.domain.chains import Chain
from clearing.otc.models import Family, OtcAccount, OtcSide, OtcStatus, SideStatus
from clearing.otc.services.trades import OtcReasonInput
from marketops.access.actors import Actor, anyone, supervisors
from marketops.approvals import for_parties
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference, Text, rows_of
from marketops.operations import operation
from marketops.problems import Refused
from marketops.rules import Rule


def check_front(side: OtcSide, actor: Actor, now: datetime) -> None:
    if not actor.acts_for(side.participant_id) or not eligibility.has_access(
        side.participant_id, Family.FRONT, side.trade.segment
    ):
        raise Refused(rules.OTC_1, _("Only the side's Front allocates and confirms it."))
    if side.trade.status == OtcStatus.CANCELLED:
        raise Refused(rules.OTC_20, _("This trade is cancelled."))
    timetable.check(side.trade, now)


def _check_changeable(side: OtcSide, actor: Actor, now: datetime) -> None:
    check_front(side, actor, now)
    if side.intermediation_id:
        raise Refused(rules.OTC_19, _("This side is in an intermediation. Confirm or delete that."))
    if side.trade.status == OtcStatus.AWAITING:
        raise Refused(
            rules.OTC_19, _("Position confirmation has started. Reject the position instead.")
        )
    if side.status == SideStatus.CONFIRMED:
        raise Refused(rules.OTC_18, _("This allocation is confirmed."))


def _when(*statuses: SideStatus) -> Callable[[OtcSide, Actor], bool]:
    def offered(side: OtcSide, actor: Actor) -> bool:
        is_open = side.trade.status == OtcStatus.OPEN and not side.intermediation_id
        return is_open and side.status in statuses and actor.acts_for(side.participant_id)

    return offered


class OtcPartInput(Input):
    account = Reference(OtcAccount, label=_("account"))
    quantity = Quantity()
    client_id = Text(required=False, max_length=32, label=_("client id"))
    firm_underwriting = serializers.BooleanField(required=False, label=_("firm underwriting"))
    judicial_block = serializers.BooleanField(required=False, label=_("judicial block"))
    reserve_release = serializers.BooleanField(required=False, label=_("from technical reserve"))


class OtcAllocationInput(Input):
    parts = rows_of(OtcPartInput, _("parts"))
    confirm = serializers.BooleanField(default=False, label=_("confirm it too"))


@operation(
    "otc_side.allocate",
    _("Allocate"),
    allowed=anyone,
    input=OtcAllocationInput,
    target="side",
    offered=_when(SideStatus.UNALLOCATED, SideStatus.ALLOCATED),
)
def side_allocate(
    *, actor: Actor, now: datetime, side: OtcSide, parts: list[dict[str, Any]], confirm: bool
) -> OtcSide:
    """The whole side. It replaces an allocation that is not yet confirmed."""
    _check_changeable(side, actor, now)
    side.note = side.note if side.suspended else ""
    allocations.allocate(side, eligibility.parts_for(side, parts), now)
    Chain(side.trade_id).review(now)
    if confirm:
        allocations.confirm(side, now)
        pairs.pair_if_ready(side.trade_id, now)
    return side


def _check_allocated(side: OtcSide, rule: Rule) -> None:
    if side.status == SideStatus.UNALLOCATED:
        raise Refused(rule, _("This side is not allocated."))


@operation(
    "otc_side.confirm",
    _("Confirm"),
    allowed=anyone,
    input=for_parties.HouseReasonInput,
    target="side",
    offered=_when(SideStatus.ALLOCATED),
)
def side_confirm(*, actor: Actor, now: datetime, side: OtcSide, reason: str = "") -> OtcSide:
    _check_changeable(side, actor, now)
    _check_allocated(side, rules.OTC_18)
    for_parties.note_consent(side.participant, side.side, side, by=actor, now=now, reason=reason)
    allocations.confirm(side, now)
    pairs.pair_if_ready(side.trade_id, now)
    return side


@operation(
    "otc_side.cancel",
    _("Cancel the allocation"),
    allowed=anyone,
    target="side",
    offered=_when(SideStatus.ALLOCATED),
)
def side_cancel(*, actor: Actor, now: datetime, side: OtcSide) -> OtcSide:
    _check_changeable(side, actor, now)
    _check_allocated(side, rules.OTC_17)
    if side.suspended:
        raise Refused(
            rules.OTC_37, _("A suspended allocation is replaced, or cancelled by the house.")
        )
    allocations.clear(side, now)
    return side


def _can_be_suspended(side: OtcSide, actor: Actor) -> bool:
    return not (side.suspended or side.trade.closed or side.status == SideStatus.UNALLOCATED)


@operation(
    "otc_side.suspend",
    _("Suspend"),
    allowed=supervisors,
    input=OtcReasonInput,
    target="side",
    offered=_can_be_suspended,
    shows_reason=True,
)
def side_suspend(*, actor: Actor, now: datetime, side: OtcSide, reason: str) -> OtcSide:
    """Nothing more is confirmed until it is lifted. The cut-off cancels it."""
    Chain(side.trade_id).check_time(now)
    if not _can_be_suspended(side, actor):
        raise Refused(rules.OTC_37, _("This side is not allocated, or is already suspended."))
    return _note(side, reason, now, suspended=True)


def _note(side: OtcSide, note: str, now: datetime, *, suspended: bool) -> OtcSide:
    side.suspended, side.note = suspended, note
    side.save(update_fields=["suspended", "note"])
    allocations.publish(side, "suspended" if suspended else "released", now)
    return side


def _check_suspended(side: OtcSide, now: datetime) -> None:
    timetable.check(side.trade, now)
    if not side.suspended:
        raise Refused(rules.OTC_37, _("This allocation is not suspended."))


@operation(
    "otc_side.release",
    _("Lift the suspension"),
    allowed=supervisors,
    target="side",
    offered=lambda side, actor: side.suspended,
)
def side_release(*, actor: Actor, now: datetime, side: OtcSide) -> OtcSide:
    _check_suspended(side, now)
    _note(side, "", now, suspended=False)
    pairs.pair_if_ready(side.trade_id, now)
    return side


@operation(
    "otc_side.annul",
    _("Cancel it, for the house"),
    allowed=supervisors,
    input=OtcReasonInput,
    target="side",
    offered=lambda side, actor: side.suspended,
    shows_reason=True,
)
def side_annul(*, actor: Actor, now: datetime, side: OtcSide, reason: str) -> OtcSide:
    _check_suspended(side, now)
    side.note = reason
    side.save(update_fields=["note"])
    day_close.annul(side, now)
    side.refresh_from_db()
    return side
