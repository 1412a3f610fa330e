"""Buy-ins. What was already executed or cancelled stays as it was."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.treatments import undelivered
from clearing.corporate.models import Subject
from clearing.positions.models import ChangeCause
from clearing.settlement.domain import buy_ins
from clearing.settlement.models import BuyIn, BuyInOutcome, BuyInStatus
from marketops.db.columns import ZERO
from marketops.money import to_cents


def _open(run: Run) -> list[BuyIn]:
    return list(
        BuyIn.objects.filter(asset=run.asset, status=BuyInStatus.OPEN)
        .select_related("debit", "credit")
        .order_by("pk")
    )


def _ends(buy_in: BuyIn) -> list[tuple[int, int, Decimal]]:
    assert buy_in.credit, "only a federal bond's buy-in is the house's"
    return [
        (1, buy_in.credit.trading_account_id, buy_in.creditor_price),
        (-1, buy_in.debit.trading_account_id, buy_in.debtor_price),
    ]


def adjust(run: Run) -> None:
    """Each is replaced by one in each resulting asset, with the same dates."""
    terms, standing = run.terms, _open(run)
    made: list[BuyIn] = []
    if not terms.outputs:
        return close_at(run, terms.cash)
    for old in standing:
        for sign, account, _price in _ends(old) if terms.cash else ():
            run.note(
                Subject.BUY_IN,
                account,
                run.asset.pk,
                sign * old.open_quantity,
                amount=sign * old.open_quantity * terms.cash,
                record=old.pk,
            )
        if not terms.is_cash:
            made += _successors(run, old)
    if standing and not terms.is_cash:
        nothing = {
            "kind": BuyInStatus.ADJUSTED,
            "creditor_amount": ZERO,
            "debtor_amount": ZERO,
            "settlement_date": run.settles,
        }
        buy_ins.conclude(
            run.now,
            [BuyInOutcome(buy_in=old, quantity=old.open_quantity, **nothing) for old in standing],
        )
        buy_ins.open_all(run.now, made, ChangeCause.CORPORATE)
    return None


def _successors(run: Run, old: BuyIn) -> Iterator[BuyIn]:
    quantity, sides = old.open_quantity, []
    given = [run.whole(quantity * each.factor) for each in run.terms.outputs]
    for sign, account, price in _ends(old):
        sides.append(
            parts := undelivered.restate(
                run.terms, quantity, to_cents(quantity * Fraction(price)), given
            )
        )
        for part in parts:
            is_own = part.output.asset == run.asset
            run.note(
                Subject.BUY_IN,
                account,
                part.output.asset.pk,
                sign * quantity * is_own,
                sign * part.quantity,
                amount=sign * part.cash,
                record=old.pk,
                price_before=price if is_own else None,
                price_after=part.price,
            )
    same = {
        name: getattr(old, name)
        for name in ("debit_id", "credit_id", "issued_on", "buy_by", "notify_by", "reverses_on")
    }
    for creditors, debtors in zip(*sides, strict=True):
        if creditors.quantity:
            yield BuyIn(
                follows=old,
                asset=creditors.output.asset,
                quantity=creditors.quantity,
                open_quantity=creditors.quantity,
                creditor_price=arithmetic.to_places(creditors.price, 8),
                debtor_price=arithmetic.to_places(debtors.price, 8),
                **same,
            )


def close_at(run: Run, price: Fraction) -> None:
    outcomes = [
        buy_ins.compensation(
            each,
            BuyInStatus.REVERSED,
            each.open_quantity,
            price,
            each.reversal_expenses,
            run.settles,
        )
        for each in _open(run)
    ]
    for outcome in outcomes:
        for sign, account, _price in _ends(outcome.buy_in):
            run.note(
                Subject.BUY_IN,
                account,
                run.asset.pk,
                sign * outcome.quantity,
                0,
                record=outcome.buy_in.pk,
                price_after=price,
            )
    if outcomes:
        buy_ins.conclude(run.now, outcomes)
