"""Where an instruction is delivered: custodians' silence, and moves to another place."""

from collections.abc import Iterable
from datetime import date, datetime

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from clearing.allocation.domain.eligibility import can_direct
from clearing.custody.domain import obligations
from clearing.custody.models import Batch, Obligation, ObligationKind
from clearing.custody.models.carteiras import COVER_CARTEIRAS, Carteira
from clearing.registry.domain.directory import Directory
from clearing.registry.models import Account, Link, LinkStatus, LinkType
from clearing.settlement.domain import netting, refusals
from clearing.settlement.models import Direction, Instruction
from marketops.db import sql
from marketops.money import share_of
from marketops.records import feed

# Its own account or, if its participant keeps no assets, its mandatory custodian's.
OWN_CUSTODY = """(
    SELECT to_account_id FROM registry_link link
    JOIN registry_account error ON error.id = from_account_id AND error.type = 'error'
    WHERE link.type = 'mandatory_custodian' AND link.status = 'active'
      AND error.participant_id = trading.participant_id)"""

# What was netted into some instructions. A covered sale's assets are locked, and stay there.
NETTED_INTO = """
    settlement_instruction instruction
    JOIN registry_account trading ON trading.id = trading_account_id
    WHERE instruction.id = ANY(%(ids)s::bigint[]) AND kind NOT IN ('loan_opening', 'loan_return')
      AND (owed.settlement_date, owed.account_id, deposit_account_id, owed.asset_id, owed.batch)
        = (instruction.settlement_date, trading_account_id, instruction.account_id,
           instruction.asset_id, instruction.batch)
      AND NOT (owed.quantity < 0 AND owed.carteira = ANY(%(covers)s))
      AND (owed.carteira = instruction.carteira
           OR ARRAY[owed.carteira, instruction.carteira]::text[] <@ %(offsetting)s::text[])
"""
REDIRECT = obligations.changing(
    NETTED_INTO,
    deposit_account_id=f"""CASE WHEN %(deposit)s::bigint IS NULL THEN {OWN_CUSTODY}
        ELSE nullif(%(deposit)s, trading.id) END""",
)
NETTED = f"SELECT DISTINCT owed.id FROM custody_obligation owed, {NETTED_INTO}"


def unanswered(day: date) -> QuerySet[Instruction]:
    return Instruction.objects.filter(settlement_date=day, authorised_quantity=0)


def misdirected(instructions: QuerySet[Instruction]) -> QuerySet[Instruction]:
    """Those directed without a link to another custodian's account that cannot take them."""
    linked = Link.objects.filter(
        Q(from_account=OuterRef("trading_account")) | Q(type=LinkType.MANDATORY_CUSTODIAN),
        from_account__participant=OuterRef("trading_account__participant"),
        to_account=OuterRef("account"),
        status=LinkStatus.ACTIVE,
    )
    by_hand = instructions.exclude(account__participant=F("trading_account__participant"))
    rows = list(by_hand.exclude(Exists(linked)).values_list("pk", "trading_account", "account"))
    directory = Directory()
    directory.load(key for _pk, *ends in rows for key in ends)
    ineligible = [pk for pk, start, end in rows if not can_direct(directory[start], directory[end])]
    return Instruction.objects.filter(pk__in=ineligible)


def unasked_proceeds(day: date) -> QuerySet[Instruction]:
    """What a corporate action adds to a directed delivery follows it, and needs no answer."""
    given = Obligation.objects.filter(
        kind=ObligationKind.CORPORATE_DELIVERY,
        settlement_date=day,
        account=OuterRef("trading_account"),
        deposit_account=OuterRef("account"),
        asset=OuterRef("asset"),
    )
    return Instruction.objects.filter(
        Exists(given), settlement_date=day, authorised_quantity=None, settled_quantity=0
    )


def fall_silent(instructions: QuerySet[Instruction], now: datetime) -> None:
    """At the time limit: accepts a credit to the investor's own account, and refuses all else.

    The caller has taken `netting.hold`.
    """
    take_back(misdirected(instructions.filter(side=Direction.CREDIT)), now)
    take_back(instructions.filter(side=Direction.DEBIT), now)
    instructions.filter(side=Direction.CREDIT).update(authorised_quantity=F("quantity"))


def take_back(instructions: QuerySet[Instruction], now: datetime) -> None:
    if refused := list(
        instructions.select_related("account", "trading_account__participant", "asset")
    ):
        if uncustodied := [each for each in refused if refusals.goes_to_error(each)]:
            refusals.move_to_error(now, sql.column(NETTED, _naming(uncustodied)))
        redirect(refused, None)
        feed.publish_all(now, (event("direction.refused", each) for each in refused))


def redirect(instructions: Iterable[Instruction], deposit_account: Account | None) -> None:
    """Redirects them and their obligations. With no account, to their participants' own custody."""
    deposit = deposit_account and deposit_account.pk
    sql.execute(REDIRECT, {**_naming(instructions), "deposit": deposit})
    netting.bring_up_to_date()


def _naming(instructions: Iterable[Instruction]) -> dict[str, object]:
    return {
        "ids": sql.array(each.pk for each in instructions),
        "covers": list(COVER_CARTEIRAS),
        "offsetting": netting.DEBITS_OFFSET_IN,
    }


def take_back_part(instruction: Instruction, quantity: int, now: datetime) -> None:
    if refusals.goes_to_error(instruction):
        refusals.move_to_error(now, sql.column(NETTED, _naming([instruction])), quantity)
        netting.bring_up_to_date()
    else:
        split_off(instruction, quantity, own_custody(instruction), Carteira.FREE)


def own_custody(instruction: Instruction) -> int:
    linked = sql.value(
        f"SELECT {OWN_CUSTODY} FROM registry_account trading WHERE id = %s",
        [instruction.trading_account_id],
    )
    return int(linked or instruction.trading_account_id)


def split_off(
    instruction: Instruction, quantity: int, deposit_account_id: int, carteira: str
) -> None:
    """That much becomes an instruction of its own. What stays needs no new authorisation."""
    signed = quantity if instruction.side == Direction.CREDIT else -quantity
    amount, trading = (
        share_of(instruction.amount, quantity, instruction.quantity),
        instruction.trading_account_id,
    )
    is_retry = instruction.batch in (Batch.FAIL, Batch.CHANGED_FAIL)
    halves = [
        (
            ObligationKind.WITHDRAWN,
            -1,
            instruction.account_id,
            instruction.carteira,
            instruction.batch,
        ),
        (
            ObligationKind.REDIRECTED,
            1,
            deposit_account_id,
            carteira,
            Batch.CHANGED_FAIL if is_retry else Batch.CHANGED,
        ),
    ]
    obligations.enter(
        Obligation(
            kind=kind,
            account_id=trading,
            deposit_account_id=None if deposit == trading else deposit,
            settlement_date=instruction.settlement_date,
            asset_id=instruction.asset_id,
            carteira=place,
            quantity=sign * signed,
            amount=sign * amount,
            batch=batch,
            source=instruction.pk,
        )
        for kind, sign, deposit, place, batch in halves
    )
    netting.bring_up_to_date()
    Instruction.objects.filter(pk=instruction.pk, authorised_quantity=0).update(
        authorised_quantity=F("quantity")
    )


def event(kind: str, instruction: Instruction) -> feed.Event:
    data = {
        "account": instruction.trading_account.code,
        "deposit_account": instruction.account.code,
        "asset": instruction.asset.symbol,
        "settlement_date": instruction.settlement_date,
    }
    return feed.Event(kind, instruction.trading_account.participant_id, data)
