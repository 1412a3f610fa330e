from collections.abc import Collection
from datetime import datetime
from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.allocation.domain import average_price, capture_blocks, give_ups
from clearing.allocation.domain.allocations import check_not_settling
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation, Block, BlockKind, Schedule, Side
from clearing.allocation.rules import allocations as rules
from clearing.allocation.rules.capture import ALC_12
from clearing.allocation.services.allocations import ALLOCATORS
from clearing.registry.models import Account, AccountStatus, AccountType, Instrument, Market
from marketops.access.actors import Actor, supervisors
from marketops.access.scopes import visible
from marketops.i18n import sentences
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Ids, Input, Reference, Text
from marketops.operations import operation
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import NotFound, Refused

REQUEST_MAX = whole_number(
    "blocks.request_limit",
    _("Most allocations in one request for a block"),
    500,
    least=1,
    most=5000,
)
MEMBERS_MAX = whole_number(
    "blocks.member_limit", _("Most allocations in one block"), 5000, least=1, most=50_000
)
GENERATING_TYPES = (AccountType.ADMINCON, AccountType.MASTER, AccountType.INTERMEDIARY)


class MembersInput(Input):
    allocations = Ids(allow_empty=False, max_length=50_000, label=_("allocations"))


class BlockInput(MembersInput):
    seldom_used = ("account", "instrument", "side", "trade_date")

    account = Reference(
        Account, required=False, help_text=_("These four are the first allocation's, if left out.")
    )
    instrument = Reference(Instrument, required=False)
    side = serializers.ChoiceField(Side.choices, required=False, label=_("side"))
    trade_date = Day(required=False, label=_("trade date"))


@operation("block.create", _("Make a block"), allowed=ALLOCATORS, input=BlockInput)
def block_create(*, actor: Actor, now: datetime, allocations: list[int], **named: Any) -> Block:
    """Allocations that do not fit are listed under `skipped`, and the rest form the block."""
    first = visible(Allocation, actor).filter(pk=allocations[0]).first()
    if first is None and len(named) < len(BlockInput.seldom_used):
        raise NotFound
    block = Block(
        **{name: named.get(name) or getattr(first, name) for name in BlockInput.seldom_used}
    )
    block.participant_id = block.account.participant_id
    work = _work_for(actor, now, block, allocations)
    block.save()
    _add(work, block, allocations, [])
    return block


def _is_whole(block: Block, actor: Actor | None = None) -> bool:
    return block.kind == BlockKind.AVERAGE_PRICE and (
        not Allocation.objects.filter(block=block, live=True)
        .exclude(account=block.account_id)
        .exists()
    )


@operation(
    "block.add",
    _("Add trades"),
    allowed=ALLOCATORS,
    input=MembersInput,
    target="block",
    offered=_is_whole,
)
def block_add(*, actor: Actor, now: datetime, block: Block, allocations: list[int]) -> Block:
    work = _work_for(actor, now, block, allocations)
    _add(work, block, allocations, _members(work, block))
    return block


class RemovalInput(Input):
    allocations = Ids(
        default=list, max_length=50_000, label=_("allocations"), help_text=_("All, if left out.")
    )


@operation(
    "block.remove",
    _("Remove trades"),
    allowed=ALLOCATORS,
    input=RemovalInput,
    target="block",
    offered=_is_whole,
)
def block_remove(*, actor: Actor, now: datetime, block: Block, allocations: list[int]) -> Block:
    work = _work_for(actor, now, block, allocations)
    members = _members(work, block)
    leaving = set(allocations) or {part.pk for part in members}
    block.skipped = {
        str(key): sentences.stored(str(_("It is not in this block.")))
        for key in leaving - {part.pk for part in members}
    }
    for part in members:
        if part.pk in leaving:
            work.release(part, member_of_id=None)
    average_price.rebuild(work, block, [part for part in members if part.pk not in leaving])
    work.flush()
    return block


class DissolutionInput(Input):
    reason = Text(label=_("reason"))


def _can_dissolve(block: Block, actor: Actor) -> bool:
    return block.kind == BlockKind.CAPTURE and block.quantity > 0


@operation(
    "block.dissolve",
    _("Dissolve"),
    allowed=supervisors,
    input=DissolutionInput,
    target="block",
    offered=_can_dissolve,
    shows_reason=True,
)
def block_dissolve(*, actor: Actor, now: datetime, block: Block, reason: str) -> Block:
    """Its trades go singly to the account that they were captured in, with new limits."""
    if not _can_dissolve(block, actor):
        raise Refused(ALC_12, _("Only a capture block that has trades can be dissolved."))
    work = UnitOfWork(now)
    capture_blocks.close(work, block)
    for member in capture_blocks.members_of(work, block):
        check_not_settling(work, member)
        part = work.move(member, work.account(member), clock_from=now, came_from_id=None)
        work.publish("allocation.released", part)
        give_ups.start_if_linked(work, part)
    work.flush()
    return block


def _work_for(
    actor: Actor, now: datetime, block: Block, allocations: Collection[int]
) -> UnitOfWork:
    actor.must_act_for(block.participant_id)
    work, account, most = UnitOfWork(now), block.account, values_at(now)[REQUEST_MAX]
    if account.type not in GENERATING_TYPES or account.status != AccountStatus.ACTIVE:
        detail = _(
            "A block is made in an active admincon, master or intermediary account, not in "
            "%(account)s."
        )
        raise Refused(rules.ALC_27, detail % {"account": account}, field="account")
    is_future = block.instrument.market == Market.FUTURES and not block.instrument.is_on_asset
    is_structured = block.instrument.contract and block.instrument.contract.is_structured
    if is_structured or (block.instrument.market != Market.CASH and not is_future):
        raise Refused(
            rules.ALC_27,
            _("%(symbol)s takes no average price.") % {"symbol": block.instrument},
            field="instrument",
        )
    # A cash trade may be yesterday's, and an after-hours future is tomorrow's.
    schedule, other_day = (Schedule.FUTURE, 1) if is_future else (Schedule.CASH, -1)
    is_recent = block.trade_date in (
        work.today,
        work.timetables.calendar.shift(work.today, other_day),
    )
    if not is_recent or now > work.timetables[block.trade_date].final[schedule]:
        detail = _("Allocation of the trades of %(day)s is not open.")
        rule = rules.ALC_31 if block.pk else rules.ALC_27
        raise Refused(rule, detail % {"day": block.trade_date}, field="trade_date")
    if len(allocations) > most:
        raise Refused(
            rules.ALC_27,
            _("One request names %(most)d allocations at most.") % {"most": most},
            field="allocations",
        )
    return work


def _members(work: UnitOfWork, block: Block) -> list[Allocation]:
    work.lock(Allocation.objects.filter(block=block, live=True))
    if not _is_whole(block):
        raise Refused(
            rules.ALC_31, _("Part of this block is allocated. Cancel those allocations first.")
        )
    return work.lock(Allocation.objects.filter(member_of=block, live=True))


def _add(work: UnitOfWork, block: Block, ids: list[int], members: list[Allocation]) -> None:
    found = {
        part.pk: part
        for part in work.lock(
            Allocation.objects.filter(pk__in=ids, participant=block.participant_id)
        )
    }
    large = set(
        Allocation.objects.filter(pk__in=found, trade__least_part__isnull=False).values_list(
            "pk", flat=True
        )
    )
    reasons = {
        key: _("It is a large lot.") if key in large else _obstacle(block, found.get(key))
        for key in ids
    }
    block.skipped = {
        str(key): sentences.stored(str(reason)) for key, reason in reasons.items() if reason
    }
    joining = [found[key] for key, reason in reasons.items() if not reason]
    if not joining:
        detail = _("No allocation can join: %(reason)s") % {"reason": reasons[ids[0]]}
        raise Refused(rules.ALC_28, detail, field="allocations")
    if len(members) + len(joining) > (most := values_at(work.now)[MEMBERS_MAX]):
        raise Refused(
            rules.ALC_27,
            _("A block has %(most)d allocations at most.") % {"most": most},
            field="allocations",
        )
    for part in joining:
        work.hold(part, member_of_id=block.pk)
    average_price.rebuild(work, block, [*members, *joining])
    work.flush()


def _obstacle(block: Block, part: Allocation | None) -> StrOrPromise:
    if part is None or not part.live:
        return _("There is no such live allocation.")
    if part.member_of_id or part.block_id:
        return _("It is already in a block.")
    if part.held:
        return _("Its give-up is pending.")
    if any(
        getattr(part, name) != getattr(block, name)
        for name in ("account_id", "instrument_id", "side", "trade_date")
    ):
        return _("Its account, instrument, side or date is not the block's.")
    return ""
