"""After the SELIC run the house seeks the missing bonds. What it does not find goes to buy-ins."""

from collections import Counter
from collections.abc import Collection
from datetime import date, datetime
from fractions import Fraction

from django.db.models import Min, QuerySet

from clearing.custody.domain import ledger, obligations
from clearing.custody.models import MovementKind, ObligationKind
from clearing.lending.domain.splits import take_in_turn
from clearing.positions.models import ChangeCause
from clearing.settlement.domain import buy_ins, fails, restrictions, shortfalls, valuation
from clearing.settlement.domain.shortfalls import Claim, Pairing
from clearing.settlement.models import (
    BuyIn,
    CoverSource,
    DeliveryFail,
    Direction,
    FailCover,
    FailStatus,
    Instruction,
    InstructionStatus,
    Restriction,
)
from marketops.db.columns import ZERO
from marketops.money import to_cents
from marketops.records import feed


def _sought() -> QuerySet[DeliveryFail]:
    return DeliveryFail.objects.filter(status=FailStatus.SOUGHT)


def _failed(sought: QuerySet[DeliveryFail]) -> dict[Instruction, DeliveryFail]:
    """The instructions behind these fails. Lost days move their date, and not the fails'."""
    by_key = {(each.account_id, each.asset_id, each.side): each for each in sought}
    rows = Instruction.objects.filter(
        settlement_date__gte=sought.aggregate(day=Min("date", default=date.max))["day"],
        asset__in=sought.values("asset"),
        failed_quantity__gt=0,
    ).select_related("asset", "account", "trading_account__participant")
    return {
        each: by_key[each.trading_account_id, each.asset_id, each.side]
        for each in rows.order_by("pk")
    }


def _losses(failed: Collection[Instruction]) -> list[Pairing]:
    """Pairs what is still missing, among the creditors that the run picked."""
    claims: dict[int, tuple[list[Claim], list[Claim]]] = {}
    for each in failed:
        carrier = each.trading_account.participant
        claims.setdefault(each.asset_id, ([], []))[each.side == Direction.CREDIT].append(
            Claim(
                each.pk,
                each.failed_quantity,
                carrier.pk,
                carrier.clearing_member_id or carrier.pk,
                each.account.participant_id,
            )
        )
    return [loss for sides in claims.values() for loss in shortfalls.unserved(*sides)]


def _charge(cover: FailCover) -> Fraction:
    if cover.source == CoverSource.PAIRED_REPO:
        cost = cover.quantity * Fraction(cover.price)
        return max(cost - Fraction(cover.sale_value or ZERO), Fraction(0))
    return cover.quantity * Fraction(max(cover.fail.price, cover.price))


def treat(now: datetime, cover: FailCover) -> None:
    """The house delivers in the debtor's name what it found. The caller has `netting.hold`."""
    fail = cover.fail
    cover.charge = to_cents(_charge(cover))
    cover.save()
    failed = _failed(_sought().filter(asset=fail.asset))
    own = [(each, each.failed_quantity) for each in failed if failed[each] == fail]
    parts = dict(take_in_turn(cover.quantity, own))
    for debit, quantity in parts.items():
        _deliver(now, debit, quantity)
    served = _serve_creditors(failed)
    for each, quantity in (parts | served).items():
        failed[each].covered_quantity += quantity
        if failed[each].covered_quantity == failed[each].quantity:
            failed[each].status = FailStatus.TREATED
    Instruction.objects.bulk_update(
        [*parts, *served], ["settled_quantity", "failed_quantity", "status"], batch_size=500
    )
    DeliveryFail.objects.bulk_update(
        {failed[each] for each in parts | served}, ["covered_quantity", "status"], batch_size=500
    )

    first = next(iter(parts))
    day = first.settlement_date
    obligations.owe(
        ObligationKind.FAIL,
        day,
        [obligations.Due(fail.account_id, -cover.charge, first.pk, fail.asset_id)],
    )
    if cover.source != CoverSource.PURCHASE:
        _keep_owing(now, cover, parts, day)
    if cover.source == CoverSource.PAIRED_REPO:
        _restrict(now, fail, day)
    feed.publish_all(now, (_event(each, quantity) for each, quantity in (parts | served).items()))


def _deliver(now: datetime, debit: Instruction, quantity: int) -> None:
    """The bonds pass through the debtor's account, as those of a compulsory loan do."""
    ledger.exchange_with_outside(
        MovementKind.HOUSE_PURCHASE,
        now,
        account=debit.account,
        asset=debit.asset,
        carteira=debit.carteira,
        quantity=quantity,
    )
    leg = ledger.Leg(debit.account_id, debit.asset_id, debit.carteira, -quantity)
    ledger.exchange_with_house(MovementKind.DELIVERY, now, [leg])
    debit.settled_quantity += quantity
    debit.failed_quantity -= quantity
    debit.status = InstructionStatus.TREATED


def _serve_creditors(failed: Collection[Instruction]) -> dict[Instruction, int]:
    """What each credit gets back, now that debits miss less."""
    lost, served = Counter[int](), {}
    for loss in _losses(failed):
        lost[loss.credit.instruction] += loss.quantity
    for credit in failed:
        if credit.side == Direction.CREDIT and credit.failed_quantity > lost[credit.pk]:
            served[credit] = credit.failed_quantity - lost[credit.pk]
            credit.failed_quantity = lost[credit.pk]
            credit.status = InstructionStatus.TO_BE_SETTLED
    return served


def _keep_owing(now: datetime, cover: FailCover, parts: dict[Instruction, int], day: date) -> None:
    """The house must give these bonds back. The debtor's price is what it has paid for one."""
    made = [
        BuyIn(
            asset=debit.asset,
            quantity=quantity,
            open_quantity=quantity,
            debit=debit,
            debtor_price=valuation.stored(_charge(cover) / cover.quantity),
            creditor_price=cover.price,
            **buy_ins.dates(debit.asset, day),
        )
        for debit, quantity in parts.items()
    ]
    buy_ins.open_all(now, made, ChangeCause.FAIL)


def _restrict(now: datetime, fail: DeliveryFail, day: date) -> None:
    if not restrictions.active(day).filter(restrictor=None, account=fail.account).exists():
        restrictions.impose(Restriction(settlement_date=day, account=fail.account), now)


def _event(instruction: Instruction, quantity: int) -> feed.Event:
    data = {
        "instruction": instruction.pk,
        "account": instruction.trading_account.code,
        "asset": instruction.asset.symbol,
        "side": instruction.side,
        "quantity": quantity,
    }
    return feed.Event("delivery.covered", instruction.trading_account.participant_id, data)


def issue_buy_ins(day: date, now: datetime) -> None:
    if failed := _failed(_sought()):
        prices = {each.pk: Fraction(fail.price) for each, fail in failed.items()}
        fails.hold_cash_back(failed, prices, None)
        buy_ins.issue(day, now, _losses(failed), {each.pk: each for each in failed}, prices)
        _sought().update(status=FailStatus.BOUGHT_IN)
