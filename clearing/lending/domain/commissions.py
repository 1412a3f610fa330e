"""Which commission each side of a loan bears, and what becomes of it when the loan moves."""

from datetime import date
from typing import Any

from django.db.models import Q

from clearing.lending.domain import payments
from clearing.lending.models import Loan, LoanCommission, LoanSide
from clearing.registry.models import Account


def standing(account: Account, side: LoanSide) -> int | None:
    """The terms that the account's new loans get."""
    terms = LoanCommission.objects.filter(account=account, side=side, loan=None)
    return terms.values_list("pk", flat=True).last()


def give_to_new(loan: Loan) -> None:
    """Allocation draws a deal's loans up anew, so terms that were set on one of them come first."""
    sides = {side: loan.end(side).account.pk for side in LoanSide}
    known = LoanCommission.objects.filter(
        Q(loan=None) | Q(loan__deal=loan.deal_id),
        Q(*(Q(side=side, account=key) for side, key in sides.items()), _connector=Q.OR),
    )
    for terms in sorted(known, key=lambda each: (each.loan_id is not None, each.pk)):
        setattr(loan, f"{LoanSide(terms.side).role}_commission", terms)


def assign(loan: Loan, side: LoanSide, **changes: Any) -> None:
    """Changes the side's `commission_id`, its `carried_from`, or both."""
    columns = {f"{side.role}_{name}": value for name, value in changes.items()}
    vars(loan).update(columns)
    Loan.objects.filter(pk=loan.pk).update(**columns)


def hand_over(loan: Loan, side: LoanSide, account: Account, today: date) -> dict[str, Any]:
    """Before the side moves to the account. Returns what `take_back` needs.

    A client that changes brokers pays each for the days that it carried the loan. A new holder
    takes over all that the loan has accrued, so its own terms apply to all of it.
    """
    old, since = loan.end(side).account, getattr(loan, f"{side.role}_carried_from")
    before = {
        "commission": getattr(loan, f"{side.role}_commission_id"),
        "carried_from": since and since.isoformat(),
    }
    if loan.is_repo:
        return before
    if account.holder != old.holder:
        assign(loan, side, commission_id=standing(account, side))
    elif account.participant_id != old.participant_id:
        before["commission_payment"] = payments.pay_commission(loan, side, today)
        assign(loan, side, commission_id=standing(account, side), carried_from=today)
    return before


def take_back(loan: Loan, side: LoanSide, before: dict[str, Any], today: date) -> None:
    """After a transfer is undone. One made before there were commissions recorded none."""
    since = before.get("carried_from")
    assign(
        loan,
        side,
        commission_id=before.get("commission"),
        carried_from=since and date.fromisoformat(since),
    )
    if payment := before.get("commission_payment"):
        payments.refund_commission(payment, loan, side, today)
