"""Failed deliveries that are to be tried again."""

from decimal import Decimal
from fractions import Fraction

from django.db.models import QuerySet

from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.treatments import trades, undelivered
from clearing.corporate.models import Subject
from clearing.custody.domain import obligations
from clearing.custody.models import Obligation, ObligationKind
from clearing.settlement.domain import buy_ins
from clearing.settlement.models import DeliveryFail, FailStatus


def _pending(run: Run) -> QuerySet[Obligation]:
    """The fails' obligations that are still to be delivered. A late step skips those retried."""
    fails = Obligation.objects.filter(kind=ObligationKind.FAIL, asset=run.asset)
    return fails.filter(settlement_date__gt=run.day, settlement_date__gte=run.settles)


def adjust(run: Run) -> None:
    terms = run.terms
    rows = list(_pending(run).exclude(quantity=0).order_by("account", "pk"))
    for row in rows if terms.cash else ():
        run.note(
            Subject.FAIL,
            row.account_id,
            run.asset.pk,
            row.quantity,
            amount=row.quantity * terms.cash,
            record=row.source,
        )
    if terms.is_cash or not rows:
        return
    given = [run.scale({row: row.quantity for row in rows}, each.factor) for each in terms.outputs]
    changes, extras = [], []
    for row in rows:
        sign = 1 if row.quantity > 0 else -1
        parts = undelivered.restate(
            terms, abs(row.quantity), abs(row.amount), [abs(each[row]) for each in given]
        )
        changes.append(
            (row.pk, sign * parts[0].quantity, parts[0].output.asset.pk)
            if parts
            else (row.pk, 0, row.asset_id)
        )
        for number, part in enumerate(parts):
            is_own, asset = part.output.asset == run.asset, part.output.asset.pk
            before = Fraction(-row.amount) / row.quantity if is_own else None
            run.note(
                Subject.FAIL,
                row.account_id,
                asset,
                row.quantity * is_own,
                sign * part.quantity,
                amount=sign * part.cash,
                record=row.source,
                price_before=before,
                price_after=part.price,
            )
            if number and part.quantity:
                extras.append(
                    trades.beside(
                        row,
                        asset,
                        sign * part.quantity,
                        row.source,
                        kind=ObligationKind.FAIL,
                        amount=-sign * part.volume,
                        cum_quantity=0,
                    )
                )
        row.amount = -sign * parts[0].volume if parts else row.amount
    obligations.store(rows, "amount")
    trades.change(changes)
    obligations.enter(extras)
    run.balance({run.asset.pk, *(each.asset.pk for each in terms.outputs)})
    _follow(run)


def _open(run: Run) -> QuerySet[DeliveryFail]:
    return DeliveryFail.objects.filter(asset=run.asset, status=FailStatus.OPEN)


def _follow(run: Run) -> None:
    """Restates the open fails in the new asset and units, for tomorrow's run and its fines."""
    if not run.terms.outputs:
        _open(run).update(status=FailStatus.REVERSED)
        return
    first, fails = run.terms.outputs[0], list(_open(run))
    for fail in fails:
        fail.asset, fail.price = (
            first.asset,
            arithmetic.to_places(Fraction(fail.price) / first.factor, 8),
        )
        fail.quantity, fail.fined_quantity = (
            int(each * first.factor) for each in (fail.quantity, fail.fined_quantity)
        )
    DeliveryFail.objects.bulk_update(fails, ["asset", "price", "quantity", "fined_quantity"])


def close_at(run: Run, price: Fraction) -> None:
    """Closes the fails in cash. Each debtor is charged against the creditors' average price."""
    pending = _pending(run)
    rows = list(pending.exclude(quantity=0).order_by("pk"))
    owed = [row for row in rows if row.quantity > 0]
    for row in rows:
        own = -row.amount / row.quantity
        creditors = (
            own
            if row.quantity > 0
            else -sum(each.amount for each in owed) / sum(each.quantity for each in owed)
        )
        received, paid = buy_ins.differences(abs(row.quantity), price, Decimal(creditors), own)
        run.note(
            Subject.FAIL,
            row.account_id,
            run.asset.pk,
            row.quantity,
            0,
            amount=received if row.quantity > 0 else -paid,
            record=row.source,
            price_after=price,
        )
    trades.change((row.pk, 0, row.asset_id) for row in rows)
    obligations.change(pending, amount=0)
    run.balance([run.asset.pk])
    _open(run).update(status=FailStatus.REVERSED)
