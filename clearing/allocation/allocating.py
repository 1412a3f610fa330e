"""Allocating a part and cancelling an allocation. Each checks all before it moves anything."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from clearing.allocation import giving_up, limits, loan_signals, violations
from clearing.allocation.bench import Bench, is_covered_sale
from clearing.allocation.fitness import check_directed
from clearing.allocation.limits import OWN_ERRORS, Limit
from clearing.allocation.models import (
    DELIVERING,
    LOANS,
    SPOT,
    Allocation,
    Side,
    ViolationKind,
)
from clearing.allocation.models.parts import BlockKind
from clearing.allocation.rules import allocating as rules
from clearing.allocation.rules import capture as capture_rules
from clearing.allocation.rules import deadlines as deadline_rules
from clearing.allocation.rules import give_ups as give_up_rules
from clearing.custody.carteiras import COVER_CARTEIRAS, Carteira
from clearing.custody.rules import POS_50
from clearing.positions.rules.coverage import POS_48
from clearing.registry import rules as account_rules
from clearing.registry.directory import check_open
from clearing.registry.models.accounts import TRANSITORY_TYPES, Account, AccountStatus, AccountType
from clearing.registry.models.instruments import Instrument, InstrumentKind, OptionRight
from clearing.registry.models.links import LinkType
from marketops.access.actors import Actor
from marketops.problems import Problem, Refused
from marketops.timekeeping import clock

REALLOCATABLE = {*TRANSITORY_TYPES, *OWN_ERRORS}
FORBIDDEN_CARTEIRAS: dict[str, set[Carteira]] = {
    Side.SELL: {Carteira.OPTION_COVER, Carteira.FORWARD_COVER, Carteira.LENDING_COVER},
    Side.BUY: {Carteira.CASH_SALE_COVER, Carteira.COLLATERAL},
}


class Share(NamedTuple):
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
    bench: Bench, actor: Actor, part: Allocation, shares: Sequence[Share], excuse: Excuse
) -> list[Allocation]:
    """A problem names its share as `parts.N.field`."""
    check_movable(bench, actor, part)
    check_total(sum(share.quantity for share in shares), part.quantity)
    if _is_capture_block(part) and shares[0].quantity != part.quantity:
        raise Refused(capture_rules.ALC_10, _("A capture block moves only whole."), field="parts")
    findings = []
    for index, share in enumerate(shares):
        try:
            findings.append(_check(bench, part, share, excuse))
        except Problem as problem:
            problem.errors = {
                f"parts.{index}.{name}" if name in Share._fields else name: texts
                for name, texts in problem.errors.items()
            }
            raise
    source_type = bench.account(part).type
    return [
        _carry_out(bench, actor, part, source_type, share, found, excuse)
        for share, found in zip(shares, findings, strict=True)
    ]


def _is_capture_block(part: Allocation) -> bool:
    return bool(part.block and part.block.kind == BlockKind.CAPTURE)


def is_routine(bench: Bench, actor: Actor, part: Allocation, share: Share) -> bool:
    """Whether it would pass with no excuse, no give-up, and no look at the account's position."""
    is_plain = (share.account.type, share.account.status) == (
        AccountType.NORMAL,
        AccountStatus.ACTIVE,
    )
    if not is_plain or share.carteira in COVER_CARTEIRAS or part.schedule in LOANS:
        return False
    try:
        check_movable(bench, actor, part)
        return not _check(bench, part, share, Excuse()).gives_up
    except Problem:
        return False


def check_total(total: int, quantity: int) -> None:
    if total > quantity:
        detail = _("The parts add up to %(total)d, but there are only %(quantity)d to allocate.")
        raise Refused(rules.ALC_13, detail % {"total": total, "quantity": quantity}, field="parts")


def check_movable(bench: Bench, actor: Actor, part: Allocation) -> None:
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
    if bench.is_in_components(part):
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
    check_not_settling(bench, part)


def check_not_settling(bench: Bench, part: Allocation) -> None:
    if bench.now > bench.timetables.last_move(part):
        detail = _("This trade settles on %(day)s, and can no longer move.")
        raise Refused(deadline_rules.ALC_41, detail % {"day": part.settlement_date})
    if part.schedule in LOANS:
        loan_signals.moving.send(Allocation, part=part)


def _check(bench: Bench, part: Allocation, share: Share, excuse: Excuse) -> Findings:
    source, account = bench.account(part), share.account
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
    _check_custody(bench, part, share)
    # Within one final account, only the carteira or the custodian changes.
    stays = account.pk == source.pk and source.type not in TRANSITORY_TYPES
    gives_up = not stays and bool(bench.directory.linked(account, LinkType.GIVE_UP))
    if stays:
        _check_stay(bench, part, share)
        found = [limits.final(bench, part)]
    else:
        _check_route(bench, part, source, account)
        bench.fitness.check(
            account, bench.instrument(part), part.side, share.quantity, share.carteira
        )
        if gives_up:
            _check_give_up(bench, part, share)
        found = [
            (limits.to_give_up if gives_up else limits.to_allocate)(
                bench, part, source.type, account
            )
        ]
    if share.carteira == Carteira.CASH_SALE_COVER:
        found.append(limits.to_name_cover(bench, part))
    missed = next((limit for limit in found if bench.now > limit.at), None)
    if missed and not gives_up and account.type in TRANSITORY_TYPES:
        _check_late_transit(bench, part, account, missed)
    changes_holder = not stays and _changes_holder(bench, part, account, gives_up=gives_up)
    _check_excuse(excuse, missed)
    if changes_holder and not excuse.justification:
        rule = give_up_rules.ALC_86 if gives_up else rules.ALC_38
        raise Refused(
            rule,
            _("This changes the trade's investor, which needs a justification."),
            field="justification",
        )
    if share.carteira == Carteira.CASH_SALE_COVER:
        deposit = share.deposit_account or bench.directory.custodian_of(account) or account
        bench.fitness.check_cover(account, deposit, bench.instrument(part), share.quantity)
    return Findings(missed, changes_holder, gives_up)


def _check_stay(bench: Bench, part: Allocation, share: Share) -> None:
    if share.carteira == part.carteira and not share.deposit_account:
        detail = _("This part is already in the final account %(account)s.")
        raise Refused(rules.ALC_18, detail % {"account": share.account}, field="account")
    check_open(share.account)
    if share.account.status == AccountStatus.PARTLY_SUSPENDED and part.side == Side.SELL:
        bench.fitness.check_one(
            share.account, bench.instrument(part), part.side, share.quantity, share.carteira
        )


def _check_custody(bench: Bench, part: Allocation, share: Share) -> None:
    if part.schedule in LOANS:
        loan_signals.allocating.send(Allocation, part=part, share=share, directory=bench.directory)
    if part.schedule not in DELIVERING and share.carteira in COVER_CARTEIRAS:
        _check_derivative_cover(bench.instrument(part), part.side, share.carteira)
    if part.schedule in SPOT and share.carteira in FORBIDDEN_CARTEIRAS[part.side]:
        detail = _("This side of a cash trade cannot go to %(carteira)s.")
        raise Refused(rules.ALC_15, detail % {"carteira": share.carteira}, field="carteira")
    if deposit := share.deposit_account:
        check_directed(share.account, deposit)


def _check_derivative_cover(instrument: Instrument, side: str, carteira: str) -> None:
    if instrument.kind == InstrumentKind.FORWARD:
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


def _check_route(bench: Bench, part: Allocation, source: Account, account: Account) -> None:
    masters, names = bench.directory.masters_of(account), {"account": account, "source": source}
    if source.type == AccountType.MASTER and source.pk not in masters:
        raise Refused(
            rules.ALC_19,
            _("%(account)s is not linked to the master %(source)s.") % names,
            field="account",
        )
    if (
        masters
        and source.pk not in masters
        and bench.now > (limit := limits.general(bench, part).at)
    ):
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


def _check_give_up(bench: Bench, part: Allocation, share: Share) -> None:
    if part.block_id and not _is_capture_block(part):
        raise Refused(rules.ALC_30, _("A block cannot be given up."), field="account")
    instrument = bench.instrument(part)
    if not instrument.partial_give_ups and part.trade and share.quantity != part.trade.quantity:
        detail = _("A trade in %(symbol)s is given up only whole.") % {"symbol": instrument}
        raise Refused(give_up_rules.ALC_66, detail, field="quantity")


def _check_late_transit(bench: Bench, part: Allocation, account: Account, missed: Limit) -> None:
    """No excuse opens a master late, nor any transitory account after the final cut-off."""
    limit = missed if account.type == AccountType.MASTER else limits.final(bench, part)
    if bench.now > limit.at:
        detail = _("%(account)s could be named until %(limit)s.")
        raise Refused(
            limit.rule,
            detail % {"account": account, "limit": clock.as_text(limit.at)},
            field="account",
        )


def _changes_holder(bench: Bench, part: Allocation, account: Account, *, gives_up: bool) -> bool:
    if not part.previous_account_id or not (gives_up or account.type == AccountType.NORMAL):
        return False
    previous, masters_of = bench.directory[part.previous_account_id], bench.directory.masters_of
    in_one_master = bench.today == part.trade_date and masters_of(previous) & masters_of(account)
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
    bench: Bench,
    actor: Actor,
    part: Allocation,
    source_type: str,
    share: Share,
    found: Findings,
    excuse: Excuse,
) -> Allocation:
    changes: dict[str, Any] = {"carteira": share.carteira}
    if share.deposit_account:
        changes["deposit_account_id"] = (
            share.deposit_account.pk if share.deposit_account.pk != share.account.pk else None
        )
    if share.account.pk == part.account_id:
        changes |= {"master_id": part.master_id, "came_from_id": part.came_from_id}
    new = bench.move(part, share.account, share.quantity, **changes)
    bench.tell("allocation.made", new)
    give_up, at_fault = None, None
    if found.gives_up:
        give_up = giving_up.start(bench, actor, new, source_type, is_late=bool(found.missed))
        at_fault = give_up.destination_id if excuse.at_fault == "destination" else None
    if found.missed:
        kind = ViolationKind.LATE_GIVE_UP if give_up else ViolationKind.LATE_ALLOCATION
        violations.record(
            bench, new, kind, found.missed.rule, excuse.justification, give_up, at_fault
        )
    if found.changes_holder:
        kind = ViolationKind.GIVE_UP_HOLDER_CHANGE if give_up else ViolationKind.HOLDER_CHANGE
        rule = give_up_rules.ALC_86 if give_up else rules.ALC_38
        violations.record(bench, new, kind, rule, excuse.justification, give_up, at_fault)
    return new


def cancel(bench: Bench, actor: Actor, part: Allocation, excuse: Excuse) -> Allocation:
    check_movable(bench, actor, part)
    account, back = bench.account(part), way_back(bench, part)
    if account.type == AccountType.CAPTURE or account.pk == back.pk:
        raise Refused(rules.ALC_34, _("This part is not allocated, so there is nothing to cancel."))
    if part.schedule in LOANS:
        loan_signals.cancelling.send(Allocation, part=part)
    if part.access and not excuse.justification:
        detail = _("This trade came by direct market access. Justify the error.")
        raise Refused(rules.ALC_35, detail, field="justification")
    check_open(account)
    source_type = (
        bench.directory[part.came_from_id].type if part.came_from_id else AccountType.CAPTURE
    )
    limit = limits.to_allocate(bench, part, source_type, account)
    missed = limit if bench.now > limit.at else None
    _check_excuse(excuse, missed)
    previous = account.pk if account.type == AccountType.NORMAL else part.previous_account_id
    new = bench.move(part, back, previous_account_id=previous, master_id=None)
    bench.tell("allocation.cancelled", new, was=part.pk)
    if missed:
        violations.record(
            bench, new, ViolationKind.LATE_ALLOCATION, missed.rule, excuse.justification
        )
    return new


def way_back(bench: Bench, part: Allocation) -> Account:
    """After the final cut-off nothing may wait in a transitory account."""
    key = part.block.account_id if part.block and not _is_capture_block(part) else part.master_id
    if key and bench.now <= limits.final(bench, part).at:
        return bench.directory[key]
    return bench.directory.error_account(part.participant_id)
