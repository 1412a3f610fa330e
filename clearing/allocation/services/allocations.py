from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.allocation.domain import large_lots, limits
from clearing.allocation.domain.allocations import Excuse, Portion, allocate, cancel, check_total
from clearing.allocation.domain.timetable import Timetables
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation
from clearing.allocation.rules.allocations import ALC_34
from clearing.custody.models.carteiras import carteira_field
from clearing.positions.domain import risk
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account, AccountType
from marketops import money
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Role
from marketops.access.scopes import visible
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import (
    Entries,
    Ids,
    Input,
    Instant,
    Percent,
    Quantity,
    Reference,
    Rows,
    Text,
    Whole,
    read_or_problem,
)
from marketops.operations import operation
from marketops.problems import Conflict, Invalid, NotFound, Problem
from marketops.timekeeping import clock

PARTS_MAX = 1000
ALLOCATORS = supervisors_or(Role.PNP, Role.PL)


class CustodyInput(Input):
    account = Reference(Account)
    carteira = carteira_field()
    deposit_account = AnyAccount(required=False, label=_("deliver at"))


class PartInput(CustodyInput):
    quantity = Quantity()

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        return {name: own[name] for name in ("account", "quantity")} | own


class ExcuseInput(Input):
    justification = Text(default="", allow_blank=True, label=_("justification"))
    out_of_hours = serializers.BooleanField(default=False, label=_("out of hours"))


class GivingUpExcuse(ExcuseInput):
    seldom_used = ("at_fault",)

    at_fault = serializers.ChoiceField(
        [("origin", _("Origin")), ("destination", _("Destination"))],
        default="origin",
        label=_("at fault in a late give-up"),
    )

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        return {name: own[name] for name in sorted(own, key=Excuse._fields.__contains__)}


class AllocateInput(GivingUpExcuse):
    parts = Rows(child=PartInput(), allow_empty=False, max_length=PARTS_MAX, label=_("parts"))


def _can_move(allocation: Allocation, actor: Actor) -> bool:
    is_free = allocation.live and not allocation.held and actor.acts_for(allocation.participant_id)
    return is_free and clock.now() <= Timetables(clock.now()).last_move(allocation)


def _portions(work: UnitOfWork, parts: Sequence[Mapping[str, Any]]) -> list[Portion]:
    work.directory.load(part["account"].pk for part in parts)
    return [Portion(**{**part, "account": work.directory[part["account"].pk]}) for part in parts]


def _shown(rows: QuerySet[Allocation]) -> list[Allocation]:
    names = ("instrument", "participant", "account", "came_from", "deposit_account")
    return list(rows.filter(live=True).select_related(*names).order_by("pk"))


def _side_of(part: Allocation) -> list[Allocation]:
    """The side's live parts at this participant. A part that was given up is not among them."""
    same = (
        {"block": part.block_id} if part.block_id else {"trade": part.trade_id, "side": part.side}
    )
    return _shown(Allocation.objects.filter(participant=part.participant_id, **same))


def store(work: UnitOfWork, parts: Iterable[Allocation]) -> None:
    work.flush()
    large_lots.warn(work, parts)


@operation(
    "allocation.allocate",
    _("Allocate"),
    allowed=ALLOCATORS,
    input=AllocateInput,
    target="allocation",
    offered=_can_move,
)
def allocation_allocate(
    *,
    actor: Actor,
    now: datetime,
    allocation: Allocation,
    parts: list[dict[str, Any]],
    **excuse: Any,
) -> list[Allocation]:
    """Answers with the side's live parts. What is not allocated stays here, under the same id."""
    work = UnitOfWork(now)
    allocate(work, actor, allocation, _portions(work, parts), Excuse(**excuse))
    store(work, [allocation])
    return _side_of(allocation)


@operation(
    "allocation.cancel",
    _("Cancel the allocation"),
    allowed=ALLOCATORS,
    input=ExcuseInput,
    target="allocation",
    offered=lambda part, actor: (
        _can_move(part, actor) and part.account.type not in (AccountType.CAPTURE, AccountType.ERROR)
    ),
)
def allocation_cancel(
    *, actor: Actor, now: datetime, allocation: Allocation, **excuse: Any
) -> list[Allocation]:
    """The part goes back to its master or its block's account, or else to the error account."""
    work = UnitOfWork(now)
    with risk.guard(now, [allocation.account], ALC_34):
        cancel(work, actor, allocation, Excuse(**excuse))
        store(work, [allocation])
    return _side_of(allocation)


class DemandInput(Input):
    by = Instant(required=False, label=_("by"), help_text=_("At once, if left out."))
    reason = Text(label=_("reason"))


@operation(
    "allocation.demand",
    _("Demand it earlier"),
    allowed=supervisors,
    input=DemandInput,
    target="allocation",
    offered=lambda part, actor: bool(part.due_at),
)
def allocation_demand(
    *, actor: Actor, now: datetime, allocation: Allocation, reason: str, by: datetime | None = None
) -> Allocation:
    """That instant becomes the part's final cut-off."""
    work, by = UnitOfWork(now), by or now
    if not allocation.due_at:
        raise Conflict(_("This part is not waiting to be allocated."))
    if not now <= by <= limits.final(work, allocation).at:
        raise Invalid(_("Give a time from now until the part's final cut-off."), field="by")
    work.change(allocation, ends_by=by)
    work.publish("allocation.demanded", allocation, by=by, reason=reason)
    work.flush()
    allocation.refresh_from_db()
    return allocation


class BatchEntry(AllocateInput):
    allocation = Whole(min_value=1, max_value=2**62, label=_("allocation"))


class AllocationBatchInput(Input):
    allocations = Entries(
        {None: BatchEntry},
        label=_("allocations"),
        max_length=PARTS_MAX,
        help_text=_("Each has an `allocation` id, and what `allocate/` takes."),
    )

    def validate_allocations(self, entries: list[Any]) -> list[dict[str, Any] | Problem]:
        form = BatchEntry(context=self.context)
        return [read_or_problem(form, entry) for entry in entries]


@operation("allocation.batch", _("Allocate many"), allowed=ALLOCATORS, input=AllocationBatchInput)
def allocation_batch(
    *, actor: Actor, now: datetime, allocations: list[dict[str, Any] | Problem]
) -> list[Any]:
    """For each entry, its new parts or its problem."""
    work = UnitOfWork(now)
    ids = [entry["allocation"] for entry in allocations if not isinstance(entry, Problem)]
    locked = {part.pk: part for part in work.lock(visible(Allocation, actor).filter(pk__in=ids))}
    results: list[Any] = []
    for entry in allocations:
        try:
            if isinstance(entry, Problem):
                raise entry
            if entry["allocation"] not in locked:
                raise NotFound
            excuse = Excuse(*(entry[name] for name in Excuse._fields))
            results.append(
                allocate(
                    work,
                    actor,
                    locked[entry["allocation"]],
                    _portions(work, entry["parts"]),
                    excuse,
                )
            )
        except Problem as problem:
            results.append(problem)
    store(work, locked.values())
    return results


class SpreadPart(CustodyInput):
    quantity = Quantity(required=False)
    percent = Percent(required=False, label=_("or percent"))

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        return {name: own[name] for name in ("account", "quantity", "percent")} | own


class SpreadInput(GivingUpExcuse):
    allocations = Ids(allow_empty=False, max_length=PARTS_MAX, label=_("allocations"))
    parts = Rows(child=SpreadPart(), allow_empty=False, max_length=100, label=_("to"))

    def validate_parts(self, parts: list[dict[str, Any]]) -> list[dict[str, Any]]:
        ways = {frozenset(part.keys() & {"quantity", "percent"}) for part in parts}
        if len(ways) > 1 or len(next(iter(ways))) > 1 or (len(parts) > 1 and not next(iter(ways))):
            raise serializers.ValidationError(
                _("Give every account a quantity, or every account a percentage.")
            )
        if sum(part.get("percent", 0) for part in parts) > 100:
            raise serializers.ValidationError(_("The percentages add up to more than 100."))
        return parts


@operation("allocation.spread", _("Allocate the selection"), allowed=ALLOCATORS, input=SpreadInput)
def allocation_spread(
    *,
    actor: Actor,
    now: datetime,
    allocations: list[int],
    parts: list[dict[str, Any]],
    **excuse: Any,
) -> list[Allocation]:
    """Spreads many parts over accounts, whole or not at all. Each gets its share of every price."""
    work = UnitOfWork(now)
    chosen = work.lock(visible(Allocation, actor).filter(pk__in=allocations))
    if len(chosen) != len(set(allocations)):
        raise NotFound
    groups: dict[tuple[int, str], list[Allocation]] = defaultdict(list)
    for part in chosen:
        groups[part.instrument_id, part.side].append(part)
    if "quantity" in parts[0] and len(groups) > 1:
        raise Invalid(
            _("Quantities need a selection in one instrument and side. Use percentages."),
            field="parts",
        )
    portions = _portions(
        work, [{name: part.get(name) for name in Portion._fields} for part in parts]
    )
    made = []
    for group in groups.values():
        owed = _targets(parts, sum(part.quantity for part in group))
        for part in group:
            sizes = money.by_largest_remainder(part.quantity, owed)
            owed = [before - size for before, size in zip(owed, sizes, strict=True)]
            if own := [
                portion._replace(quantity=size)
                for portion, size in zip(portions, sizes, strict=False)
                if size
            ]:
                try:
                    made += allocate(work, actor, part, own, Excuse(**excuse))
                except Problem as problem:
                    problem.detail = _("Allocation %(id)d: %(cause)s") % {
                        "id": part.pk,
                        "cause": problem.detail,
                    }
                    raise
    store(work, chosen)
    return _shown(Allocation.objects.filter(pk__in=sql.among(part.pk for part in made)))


def _targets(parts: Sequence[Mapping[str, Any]], total: int) -> list[int]:
    """Each account's quantity, followed by the quantity that stays unallocated."""
    if "quantity" not in parts[0]:
        weights = [int(part.get("percent", 100) * 10**4) for part in parts]
        return money.by_largest_remainder(total, [*weights, 10**6 - sum(weights)])
    wanted = [part["quantity"] for part in parts]
    check_total(sum(wanted), total)
    return [*wanted, total - sum(wanted)]
