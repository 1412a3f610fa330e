"""A fixed-income ETF's acquisition lots go out with its loan, and come back with it."""

from collections.abc import Mapping

from django.db.models import QuerySet

from clearing.lending.domain.splits import take_in_turn
from clearing.lending.models import EtfLot, Loan
from clearing.registry.models import Account, LotOrder
from marketops.db import sql


def _pass_on(lots: QuerySet[EtfLot], account: Account, quantity: int, to: Loan | None) -> None:
    order = ("acquired_on", "pk") if account.lot_order == LotOrder.FIFO else ("-acquired_on", "-pk")
    for lot, taken in take_in_turn(
        quantity, [(each, each.quantity) for each in lots.order_by(*order)]
    ):
        if taken < lot.quantity:
            EtfLot.objects.filter(pk=lot.pk).update(quantity=lot.quantity - taken)
            lot.pk = None
        lot.quantity, lot.loan = taken, to
        lot.save()


def lend(loan: Loan) -> None:
    account = loan.lender_deposit_account
    _pass_on(
        EtfLot.objects.filter(account=account, asset=loan.asset, loan=None),
        account,
        loan.quantity,
        loan,
    )


def release(quantities: Mapping[int, int], successors: Mapping[int, int] | None = None) -> None:
    """Returns the lots to the lenders, or passes them to the loans that succeed these."""
    with_lots = EtfLot.objects.filter(loan__in=sql.among(quantities)).values("loan")
    for loan in Loan.objects.filter(pk__in=with_lots).select_related("lender_deposit_account"):
        successor = Loan.objects.get(pk=successors[loan.pk]) if successors else None
        _pass_on(
            EtfLot.objects.filter(loan=loan),
            loan.lender_deposit_account,
            quantities[loan.pk],
            successor,
        )
