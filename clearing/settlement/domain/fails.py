"""What follows a regular run: cash is held back, and fails or buy-ins open."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction

from clearing.custody.domain import obligations
from clearing.custody.models import Batch
from clearing.registry.models.products import DeliveryRun
from clearing.settlement.domain import buy_ins, fines, runs, valuation
from clearing.settlement.domain.shortfalls import Pairing
from clearing.settlement.models import (
    DeliveryFail,
    Direction,
    FailGround,
    FailStatus,
    Fine,
    Instruction,
    Nature,
)
from marketops.db import sql
from marketops.money import to_cents
from marketops.parameters.catalogue import values_on
from marketops.records import feed
from marketops.timekeeping import calendars

# An account's side in an asset.
Key = tuple[int, int, str]

FIRST_STATUS = {
    DeliveryRun.EQUITIES: FailStatus.OPEN,
    DeliveryRun.FIXED_INCOME: FailStatus.BOUGHT_IN,
    DeliveryRun.SELIC: FailStatus.SOUGHT,
}

OWE = f"""
    WITH owed AS (
        SELECT 'fail' AS kind, 'fail' AS batch, * FROM json_to_recordset(%s) AS given (
            account_id bigint, deposit_account_id bigint, settlement_date date, asset_id bigint,
            carteira text, quantity bigint, amount numeric, source bigint))
    {obligations.entering("owed", delivers=True, balanced=True)}
"""

# What the same investor receives through other participants, of purchases due that day.
BOUGHT_ELSEWHERE = """
    SELECT fail.id, sum(credit.quantity - failed_quantity)::bigint
    FROM settlement_deliveryfail fail JOIN registry_account own ON own.id = fail.account_id
    JOIN registry_account other ON other.investor_id = own.investor_id
                               AND other.participant_id <> own.participant_id
    JOIN settlement_instruction credit
        ON (settlement_date, trading_account_id, credit.asset_id, credit.side, batch)
         = (retried_on, other.id, fail.asset_id, 'credit', 'first')
    WHERE fail.id = ANY(%s::bigint[]) AND amount < 0 GROUP BY 1
"""


def _key(instruction: Instruction) -> Key:
    return instruction.trading_account_id, instruction.asset_id, instruction.side


def record(
    day: date,
    now: datetime,
    losses: Sequence[Pairing],
    offsets: Sequence[Pairing],
    *,
    is_debt: bool,
) -> None:
    ids = sql.among({claim.instruction for loss in losses for claim in (loss.debit, loss.credit)})
    failed = {
        each.pk: each
        for each in Instruction.objects.filter(pk__in=ids)
        .select_related("asset", "trading_account")
        .order_by("pk")
    }
    retried = (
        []
        if is_debt
        else list(
            DeliveryFail.objects.filter(status=FailStatus.OPEN, retried_on__lte=day)
            .select_related("asset")
            .order_by("pk")
        )
    )
    if not (failed or retried):
        return
    prices = valuation.average_prices(failed, day)
    next_day = None if is_debt else calendars.exchange().shift(day, 1)
    # A federal bond's cash and buy-ins wait until the house has sought it.
    final = {key: each for key, each in failed.items() if not each.asset.is_bond}
    hold_cash_back(final.values(), prices, next_day)

    first, again = (
        [each for each in failed.values() if _is_retry(each) == is_retry]
        for is_retry in (False, True)
    )
    # Assets that a debtor was itself owed excuse its earlier fail before today's.
    owed = Counter[tuple[int, int]]()
    for each in failed.values():
        if each.side == Direction.CREDIT:
            owed[_key(each)[:2]] += each.failed_quantity
    incurred = _conclude(retried, again, owed, offsets, day) + _open(
        first, prices, owed, day, next_day
    )
    fines.charge(now, incurred)
    last_tries = [
        loss
        for loss in losses
        if loss.debit.instruction in final and (is_debt or loss.debit.is_retry)
    ]
    buy_ins.issue(day, now, last_tries, failed, prices)
    feed.publish_all(
        now, (_event(each, None if _is_retry(each) else next_day) for each in failed.values())
    )


def _is_retry(instruction: Instruction) -> bool:
    return instruction.batch in (Batch.FAIL, Batch.CHANGED_FAIL)


def hold_cash_back(
    failed: Iterable[Instruction], prices: Mapping[int, Fraction], next_day: date | None
) -> None:
    """Withholds a fail's cash. A first fail is owed again the next day; any other is not."""
    rows = []
    for each in failed:
        quantity = each.failed_quantity * (1 if each.side == Direction.CREDIT else -1)
        amount = to_cents(-quantity * prices[each.pk])
        deposit = None if each.account_id == each.trading_account_id else each.account_id
        row = {
            "account_id": each.trading_account_id,
            "deposit_account_id": deposit,
            "asset_id": each.asset_id,
            "carteira": each.carteira,
            "source": each.pk,
        }
        rows.append(
            {**row, "settlement_date": each.settlement_date, "quantity": 0, "amount": -amount}
        )
        if next_day and not _is_retry(each):
            rows.append(
                {**row, "settlement_date": next_day, "quantity": quantity, "amount": amount}
            )
    sql.execute(OWE, [sql.records(rows)])


def _missing(failed: Iterable[Instruction]) -> Counter[Key]:
    missing = Counter[Key]()
    for each in failed:
        missing[_key(each)] += each.failed_quantity
    return missing


def _unexcused(fail: DeliveryFail, quantity: int, owed: Counter[tuple[int, int]]) -> int:
    excused = min(quantity, owed[fail.account_id, fail.asset_id])
    owed[fail.account_id, fail.asset_id] -= excused
    return quantity - excused


def _open(
    failed: Sequence[Instruction],
    prices: Mapping[int, Fraction],
    owed: Counter[tuple[int, int]],
    day: date,
    next_day: date | None,
) -> list[Fine]:
    price_of = {_key(each): prices[each.pk] for each in failed}
    assets = {each.asset_id: each.asset for each in failed}
    decide_by, fails = calendars.exchange().shift(day, fines.DECLARATION_DAYS), []
    for (account, asset, side), quantity in _missing(failed).items():
        fail = DeliveryFail(
            date=day,
            account_id=account,
            asset=assets[asset],
            side=side,
            quantity=quantity,
            price=valuation.stored(price_of[account, asset, side]),
            status=FIRST_STATUS[runs.of(assets[asset])],
            retried_on=next_day,
        )
        if side == Direction.DEBIT:
            fail.fined_quantity = _unexcused(fail, quantity, owed)
            if next_day:
                fail.nature, fail.decide_by = (
                    Nature.UNDECLARED if fail.fined_quantity else Nature.THIRD_PARTY,
                    decide_by,
                )
        fails.append(fail)
    DeliveryFail.objects.bulk_create(fails, batch_size=2000)
    values = values_on(day)
    return [fines.minimum(fail, fail.fined_quantity, day, values) for fail in fails]


def _conclude(
    fails: Sequence[DeliveryFail],
    failed: Sequence[Instruction],
    owed: Counter[tuple[int, int]],
    offsets: Sequence[Pairing],
    day: date,
) -> list[Fine]:
    """Ends yesterday's fails. Curing one by a purchase does not make it operational."""
    missing, values, incurred = _missing(failed), values_on(day), []
    cured = Instruction.objects.filter(
        pk__in=sql.among(
            {
                each.debit.instruction
                for each in offsets
                if each.debit.is_retry and not each.credit.is_retry
            }
        )
    )
    by_purchase = set(cured.values_list("trading_account", "asset"))
    elsewhere = dict(sql.rows(BOUGHT_ELSEWHERE, [sql.array(fail.pk for fail in fails)]))
    for fail in fails:
        fail.retry_quantity = missing[fail.account_id, fail.asset_id, fail.side]
        fail.status = FailStatus.BOUGHT_IN if fail.retry_quantity else FailStatus.DELIVERED
        if fail.side == Direction.CREDIT:
            continue
        fined = _unexcused(fail, fail.retry_quantity, owed)
        fail.fined_retry_quantity = max(fined - elsewhere.get(fail.pk, 0), 0)
        incurred.append(fines.minimum(fail, fined, day, values))
        if fined and fail.nature == Nature.THIRD_PARTY:
            fail.nature = Nature.UNDECLARED
        is_cured = (
            not fail.retry_quantity
            and not fail.follow_on
            and (fail.account_id, fail.asset_id) not in by_purchase
        )
        if is_cured and fail.nature != Nature.THIRD_PARTY:
            fail.nature, fail.ground = Nature.OPERATIONAL, FailGround.DELIVERED_NEXT_DAY
    DeliveryFail.objects.bulk_update(
        fails,
        ["retry_quantity", "status", "fined_retry_quantity", "nature", "ground"],
        batch_size=500,
    )
    return incurred


def _event(instruction: Instruction, retried_on: date | None) -> feed.Event:
    data = {
        "instruction": instruction.pk,
        "account": instruction.trading_account.code,
        "asset": instruction.asset.symbol,
        "side": instruction.side,
        "quantity": instruction.failed_quantity,
        "retried_on": retried_on,
    }
    return feed.Event("delivery.failed", instruction.trading_account.participant_id, data)
