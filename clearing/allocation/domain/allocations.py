"""Allocating a part and cancelling an allocation. Each checks all before it moves anything."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from clearing.allocation import hooks
from clearing.allocation.domain import give_ups, limits, violations
from clearing.allocation.domain.eligibility import check_directed
from clearing.allocation.domain.limits import OWN_ERRORS, Limit
from clearing.allocation.domain.unit_of_work import UnitOfWork, is_covered_sale
from clearing.allocation.models import DELIVERING, LOANS, SPOT, Allocation, Side, ViolationKind
from clearing.allocation.models.parts import BlockKind
from clearing.allocation.rules import allocations as rules
from clearing.allocation.rules import capture as capture_rules
from clearing.allocation.rules import deadlines as deadline_rules
from clearing.allocation.rules import give_ups as give_up_rules
from clearing.custody.models.carteiras import COVER_CARTEIRAS, Carteira
from clearing.custody.rules import POS_50
from clearing.positions.rules.coverage import POS_48
from clearing.registry import rules as account_rules
from clearing.registry.domain.directory import check_open
from clearing.registry.models.accounts import TRANSITORY_TYPES, Account, AccountStatus, AccountType
from clearing.registry.models.instruments import Instrument, OptionRight
from clearing.registry.models.kinds import FX
from clearing.registry.models.links import LinkType
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Problem, Refused
from marketops.timekeeping import clock

REALLOCATABLE = {*TRANSITORY_TYPES, *OWN_ERRORS}
FORBIDDEN_CARTEIRAS: dict[str, set[Carteira]] = {
    Side.SELL: {Carteira.OPTION_COVER, Carteira.FORWARD_COVER, Carteira.LENDING_COVER},
    Side.BUY: {Carteira.CASH_SALE_COVER, Carteira.COLLATERAL},
}


class Portion(NamedTuple):
    account: Account
    quantity: int
    carteira: str = Carteira.FREE
    deposit_account: Account | None = None


class Excuse(NamedTuple):
    justification: str = ""
    out_of_hours: bool = False
    at_fault: str = "origin"  # of a give-up


class Findings(NamedTuple):
    missed: Limit | None
    changes_holder: bool
    gives_up: bool


def allocate(
    work: UnitOfWork, actor: Actor, part: Allocation, portions: Sequence[Portion], excuse: Excuse
) -> list[Allocation]:
    """A problem names the portion at fault as `parts.N.field`."""
    check_movable(work, actor, part)
    check_total(sum(portion.quantity for portion in portions), part.quantity)
    if _is_capture_block(part) and portions[0].quantity != part.quantity:
        raise Refused(capture_rules.ALC_10, _("A capture block moves only whole."), field="parts")
    findings = []
    for index, portion in enumerate(portions):
        try:
            findings.append(_check(work, part, portion, excuse))
        except Problem as problem:
            problem.errors = {
                f"parts.{index}.{name}" if name in Portion._fields else name: texts
                for name, texts in problem.errors.items()
            }
            raise
    source_type = work.account(part).type
    return [
        _carry_out(work, actor, part, source_type, portion, found, excuse)
        for portion, found in zip(portions, findings, strict=True)
    ]


def _is_capture_block(part: Allocation) -> bool:
    return bool(part.block and part.block.kind == BlockKind.CAPTURE)


def is_routine(work: UnitOfWork, actor: Actor, part: Allocation, portion: Portion) -> bool:
    """Whether it needs no justification, no give-up, and no check of the account's position."""
    is_plain = (portion.account.type, portion.account.status) == (
        AccountType.NORMAL,
        AccountStatus.ACTIVE,
    )
    if not is_plain or portion.carteira in COVER_CARTEIRAS or part.schedule in (*LOANS, *FX):
        return False
    try:
        check_movable(work, actor, part)
        return not _check(work, part, portion, Excuse()).gives_up
    except Problem:
        return False


def check_total(total: int, quantity: int) -> None:
    if total > quantity:
        detail = _("The parts add up to %(total)d, but there are only %(quantity)d to allocate.")
        raise Refused(rules.ALC_13, detail % {"total": total, "quantity": quantity}, field="parts")


def check_movable(work: UnitOfWork, actor: Actor, part: Allocation) -> None:
    actor.must_act_for(part.participant_id)
    if not part.live:
        raise Refused(
            rules.ALC_13, _("This part has already been passed on, or its trade was cancelled.")
        )
    if part.schedule in SPOT and is_covered_sale(part):
        rule = POS_50 if part.carteira == Carteira.CASH_SALE_COVER else rules.POS_18
        raise Refused(
            rule,
            _("This sale is covered in %(carteira)s, and stays there.")
            % {"carteira": part.carteira},
        )
    if work.is_in_components(part):
        detail = _("An exercise of baskets settles in their components, and stays in its account.")
        raise Refused(rules.ALC_18, detail)
    if part.held and part.block and part.block.releases_at:
        raise Refused(capture_rules.ALC_9, _("This block is still gathering trades."))
    if part.member_of_id:
        raise Refused(
            rules.ALC_30,
            _("This part is in block %(block)d. Allocate the block.")
            % {"block": part.member_of_id},
        )
    if part.held:
        raise Refused(give_up_rules.ALC_64, _("This part's give-up awaits an answer."))
    check_not_settling(work, part)


def check_not_settling(work: UnitOfWork, part: Allocation) -> None:
    if work.now > work.timetables.last_move(part):
        detail = _("This trade settles on %(day)s, and can no longer move.")
        raise Refused(deadline_rules.ALC_41, detail % {"day": part.settlement_date})
    if part.schedule in LOANS:
        hooks.loan_moving.send(Allocation, part=part)


def _check(work: UnitOfWork, part: Allocation, portion: Portion, excuse: Excuse) -> Findings:
    source, account = work.account(part), portion.account
    if account.participant_id != part.participant_id:
        raise Refused(
            rules.ALC_13,
            _("%(account)s is another participant's account.") % {"account": account},
            field="account",
        )
    if account.type == AccountType.CAPTURE:
        raise Refused(
            capture_rules.ALC_4, _("Nothing is allocated to the capture account."), field="account"
        )
    if source.type not in REALLOCATABLE and account.pk != source.pk:
        detail = _(
            "This part is already in the final account %(account)s. Cancel the allocation first."
        )
        raise Refused(rules.ALC_18, detail % {"account": source}, field="account")
    _check_custody(work, part, portion)
    # Within one final account, only the carteira or the custodian changes.
    stays = account.pk == source.pk and source.type not in TRANSITORY_TYPES
    gives_up = not stays and bool(work.directory.linked(account, LinkType.GIVE_UP))
    if stays:
        _check_stay(work, part, portion)
        found = [limits.final(work, part)]
    else:
        _check_route(work, part, source, account)
        work.eligibility.check(
            account, work.instrument(part), part.side, portion.quantity, portion.carteira
        )
        if gives_up:
            _check_give_up(work, part, portion)
        found = [
            (limits.to_give_up if gives_up else limits.to_allocate)(
                work, part, source.type, account
            )
        ]
    if portion.carteira == Carteira.CASH_SALE_COVER:
        found.append(limits.to_name_cover(work, part))
    missed = next((limit for limit in found if work.now > limit.at), None)
    if missed and not gives_up and account.type in TRANSITORY_TYPES:
        _check_late_transit(work, part, account, missed)
    changes_holder = not stays and _changes_holder(work, part, account, gives_up=gives_up)
    _check_excuse(excuse, missed)
    if changes_holder and not excuse.justification:
        rule = give_up_rules.ALC_86 if gives_up else rules.ALC_38
        raise Refused(
            rule,
            _("This changes the trade's investor, which needs a justification."),
            field="justification",
        )
    if portion.carteira == Carteira.CASH_SALE_COVER:
        deposit = portion.deposit_account or work.directory.custodian_of(account) or account
        work.eligibility.check_cover(account, deposit, work.instrument(part), portion.quantity)
    return Findings(missed, changes_holder, gives_up)


def _check_stay(work: UnitOfWork, part: Allocation, portion: Portion) -> None:
    if portion.carteira == part.carteira and not portion.deposit_account:
        detail = _("This part is already in the final account %(account)s.")
        raise Refused(rules.ALC_18, detail % {"account": portion.account}, field="account")
    check_open(portion.account)
    if portion.account.status == AccountStatus.PARTLY_SUSPENDED and part.side == Side.SELL:
        work.eligibility.check_one(
            portion.account, work.instrument(part), part.side, portion.quantity, portion.carteira
        )


def _check_custody(work: UnitOfWork, part: Allocation, portion: Portion) -> None:
    if part.schedule in LOANS:
        hooks.loan_allocating.send(Allocation, part=part, share=portion, directory=work.directory)
    if part.schedule not in DELIVERING and portion.carteira in COVER_CARTEIRAS:
        _check_derivative_cover(work.instrument(part), part.side, portion.carteira)
    if part.schedule in SPOT and portion.carteira in FORBIDDEN_CARTEIRAS[part.side]:
        detail = _("This side of a cash trade cannot go to %(carteira)s.")
        raise Refused(rules.ALC_15, detail % {"carteira": portion.carteira}, field="carteira")
    if deposit := portion.deposit_account:
        check_directed(portion.account, deposit)


def _check_derivative_cover(instrument: Instrument, side: str, carteira: str) -> None:
    if instrument.product.position == "forward":
        raise Refused(
            rules.POS_55, _("A forward is not allocated to a cover carteira."), field="carteira"
        )
    is_written_call = (side, instrument.right) == (
        Side.SELL,
        OptionRight.CALL,
    ) and instrument.is_on_asset
    if not (is_written_call and carteira == Carteira.OPTION_COVER):
        raise Refused(
            POS_48,
            _("Only a call written on a cash asset is covered, in 2701-4."),
            field="carteira",
        )


def _check_route(work: UnitOfWork, part: Allocation, source: Account, account: Account) -> None:
    masters, names = work.directory.masters_of(account), {"account": account, "source": source}
    if source.type == AccountType.MASTER and source.pk not in masters:
        raise Refused(
            rules.ALC_19,
            _("%(account)s is not linked to the master %(source)s.") % names,
            field="account",
        )
    if masters and source.pk not in masters and work.now > (limit := limits.general(work, part).at):
        detail = _(
            "%(account)s is linked to a master. Since %(limit)s it is reached only through that."
        )
        raise Refused(
            rules.ALC_19, detail % {**names, "limit": clock.as_text(limit)}, field="account"
        )
    if (
        source.type == AccountType.INTERMEDIARY
        and account.type == AccountType.NORMAL
        and account.is_resident
    ):
        raise Refused(
            account_rules.ACC_14, _("%(account)s is a resident's.") % names, field="account"
        )


def _check_give_up(work: UnitOfWork, part: Allocation, portion: Portion) -> None:
    if part.block_id and not _is_capture_block(part):
        raise Refused(rules.ALC_30, _("A block cannot be given up."), field="account")
    instrument = work.instrument(part)
    if not instrument.partial_give_ups and part.trade and portion.quantity != part.trade.quantity:
        detail = _("A trade in %(symbol)s is given up only whole.") % {"symbol": instrument}
        raise Refused(give_up_rules.ALC_66, detail, field="quantity")


def _check_late_transit(
    work: UnitOfWork, part: Allocation, account: Account, missed: Limit
) -> None:
    """Refused even out of hours: a late master, or a transitory account past the final cut-off."""
    limit = missed if account.type == AccountType.MASTER else limits.final(work, part)
    if work.now > limit.at:
        detail = _("%(account)s could be named until %(limit)s.")
        raise Refused(
            limit.rule,
            detail % {"account": account, "limit": clock.as_text(limit.at)},
            field="account",
        )


def _changes_holder(
    work: UnitOfWork, part: Allocation, account: Account, *, gives_up: bool
) -> bool:
    if not part.previous_account_id or not (gives_up or account.type == AccountType.NORMAL):
        return False
    previous, masters_of = work.directory[part.previous_account_id], work.directory.masters_of
    in_one_master = work.today == part.trade_date and masters_of(previous) & masters_of(account)
    return previous.holder != account.holder and (gives_up or not in_one_master)


def _check_excuse(excuse: Excuse, missed: Limit | None) -> None:
    if missed and not (excuse.out_of_hours and excuse.justification):
        detail = _(
            "The limit was %(limit)s (%(rule)s). Flag the request as out of hours, and justify it."
        )
        facts = {"limit": clock.as_text(missed.at), "rule": missed.rule.id}
        raise Refused(
            rules.ALC_39,
            detail % facts,
            field="justification" if excuse.out_of_hours else "out_of_hours",
        )


def _carry_out(
    work: UnitOfWork,
    actor: Actor,
    part: Allocation,
    source_type: str,
    portion: Portion,
    found: Findings,
    excuse: Excuse,
) -> Allocation:
    changes: dict[str, Any] = {"carteira": portion.carteira}
    if portion.deposit_account:
        changes["deposit_account_id"] = (
            portion.deposit_account.pk if portion.deposit_account.pk != portion.account.pk else None
        )
    if portion.account.pk == part.account_id:
        changes |= {"master_id": part.master_id, "came_from_id": part.came_from_id}
    new = work.move(part, portion.account, portion.quantity, **changes)
    work.publish("allocation.made", new)
    give_up, at_fault = None, None
    if found.gives_up:
        give_up = give_ups.start(work, actor, new, source_type, is_late=bool(found.missed))
        at_fault = give_up.destination_id if excuse.at_fault == "destination" else None
    if found.missed:
        kind = ViolationKind.LATE_GIVE_UP if give_up else ViolationKind.LATE_ALLOCATION
        violations.record(
            work, new, kind, found.missed.rule, excuse.justification, give_up, at_fault
        )
    if found.changes_holder:
        kind = ViolationKind.GIVE_UP_HOLDER_CHANGE if give_up else ViolationKind.HOLDER_CHANGE
        rule = give_up_rules.ALC_86 if give_up else rules.ALC_38
        violations.record(work, new, kind, rule, excuse.justification, give_up, at_fault)
    return new


def cancel(work: UnitOfWork, actor: Actor, part: Allocation, excuse: Excuse) -> Allocation:
    check_movable(work, actor, part)
    account, back = work.account(part), way_back(work, part)
    if account.type == AccountType.CAPTURE or account.pk == back.pk:
        raise Refused(rules.ALC_34, _("This part is not allocated, so there is nothing to cancel."))
    if part.schedule in LOANS:
        hooks.loan_cancelling.send(Allocation, part=part)
    hooks.allocation_cancelling.send(Allocation, part=part, now=work.now)
    if part.access and not excuse.justification:
        detail = _("This trade came by direct market access. Justify the error.")
        raise Refused(rules.ALC_35, detail, field="justification")
    check_open(account)
    source_type = (
        work.directory[part.came_from_id].type if part.came_from_id else AccountType.CAPTURE
    )
    limit = limits.to_allocate(work, part, source_type, account)
    missed = limit if work.now > limit.at else None
    _check_excuse(excuse, missed)
    previous = account.pk if account.type == AccountType.NORMAL else part.previous_account_id
    new = work.move(part, back, previous_account_id=previous, master_id=None)
    work.publish("allocation.cancelled", new, was=part.pk)
    if missed:
        violations.record(
            work, new, ViolationKind.LATE_ALLOCATION, missed.rule, excuse.justification
        )
    return new


def way_back(work: UnitOfWork, part: Allocation) -> Account:
    """Where a cancelled allocation goes. After the final cut-off, always the error account."""
    key = part.block.account_id if part.block and not _is_capture_block(part) else part.master_id
    if key and work.now <= limits.final(work, part).at:
        return work.directory[key]
    return work.directory.error_account(part.participant_id)
