"""A delivery directed to another custodian needs that custodian's word."""

from collections.abc import Callable
from datetime import date, datetime

from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from clearing.settlement import netting, rules
from clearing.settlement.models import Direction, Instruction, InstructionStatus
from marketops import locks, sql
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.operations import Operation, P, operation
from marketops.problems import Refused
from marketops.records import feed

# Back to the trading account or, if its participant keeps no assets, to its mandatory custodian.
TAKE_BACK = """
    UPDATE custody_obligation obligation SET deposit_account_id = (
        SELECT to_account_id FROM registry_link link
        JOIN registry_account error ON error.id = from_account_id AND error.type = 'error'
        WHERE link.type = 'mandatory_custodian' AND link.status = 'active'
          AND error.participant_id = trading.participant_id)
    FROM settlement_instruction instruction
    JOIN registry_account trading ON trading.id = trading_account_id
    WHERE instruction.id = ANY(%s::bigint[]) AND kind NOT IN ('loan_opening', 'loan_return')
      AND (obligation.settlement_date, obligation.account_id,
           deposit_account_id, obligation.asset_id)
        = (instruction.settlement_date, trading_account_id,
           instruction.account_id, instruction.asset_id)
"""


def take_back_unauthorised_debits(day: date, now: datetime) -> None:
    """Silence accepts a credit, and refuses a debit. The caller holds the netting lock."""
    debits = Instruction.objects.filter(
        settlement_date=day, side=Direction.DEBIT, authorised_quantity__isnull=False
    )
    _take_back(debits.exclude(authorised_quantity=F("quantity")), now)


def _take_back(instructions: QuerySet[Instruction], now: datetime) -> None:
    if refused := list(instructions.select_related("account", "trading_account", "asset")):
        sql.execute(TAKE_BACK, [sql.array(each.pk for each in refused)])
        feed.publish_all(now, (_event("direction.refused", each) for each in refused))
        netting.bring_up_to_date()


def _event(kind: str, instruction: Instruction) -> feed.Event:
    data = {
        "account": instruction.trading_account.code,
        "deposit_account": instruction.account.code,
        "asset": instruction.asset.symbol,
        "settlement_date": instruction.settlement_date,
    }
    return feed.Event(kind, instruction.trading_account.participant_id, data)


def _awaits(instruction: Instruction, actor: Actor) -> bool:
    is_open = instruction.status == InstructionStatus.PENDING
    is_unanswered = instruction.authorised_quantity not in (None, instruction.quantity)
    return is_open and is_unanswered and actor.acts_for(instruction.account.participant_id)


def _lock(seen: Instruction, actor: Actor) -> QuerySet[Instruction]:
    actor.must_act_for(seen.account.participant_id)
    locks.hold(locks.Lock.NETTING)
    netting.bring_up_to_date()
    rows = Instruction.objects.filter(pk=seen.pk, quantity=seen.quantity)
    if not any(_awaits(instruction, actor) for instruction in rows):
        raise Refused(rules.STL_13, _("This instruction awaits no answer, or has just changed."))
    return rows


def _answer(
    code: str, label: StrOrPromise
) -> Callable[[Callable[P, Instruction]], Operation[P, Instruction]]:
    return operation(
        code,
        label,
        allowed=supervisors_or(Role.AC),
        target="instruction",
        offered=_awaits,
        locks_target=False,
    )


@_answer("instruction.authorise", _("Authorise"))
def instruction_authorise(*, actor: Actor, now: datetime, instruction: Instruction) -> Instruction:
    """For this quantity. If a debit's quantity changes, it must be authorised again."""
    _lock(instruction, actor).update(authorised_quantity=instruction.quantity)
    instruction.authorised_quantity = instruction.quantity
    feed.publish_all(now, [_event("direction.authorised", instruction)])
    return instruction


@_answer("instruction.refuse", _("Refuse"))
def instruction_refuse(*, actor: Actor, now: datetime, instruction: Instruction) -> Instruction:
    """The instruction goes back to the participant that directed it."""
    _take_back(_lock(instruction, actor), now)
    return instruction
