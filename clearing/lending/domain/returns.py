"""The return of a loan, early or at maturity: its assets and its money go into the net balance."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import Any

from clearing.custody.models import ObligationKind
from clearing.lending.domain import contracts, lots, payments, requests
from clearing.lending.models import (
    LegPick,
    Loan,
    LoanReturn,
    LoanStatus,
    PaymentCause,
    RequestStatus,
)
from clearing.positions.domain import closures
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.timekeeping import clock

KIND = ObligationKind.LOAN_RETURN

RETURNING = """
    SELECT position.id, %(settles)s::date, given.quantity, 0, %(request)s::bigint, NULL::bigint
    FROM unnest(%(loans)s::bigint[], %(quantities)s::bigint[]) given (contract, quantity)
    JOIN positions_position position USING (contract)
    WHERE kind = 'loan' AND contract > 0 AND position.quantity <> 0 ORDER BY position.id
"""

RETURNED = """
    SELECT contract, sum(closure.quantity)::bigint
    FROM positions_closure closure JOIN positions_position position ON position.id = position_id
    WHERE closure.id = ANY(%s::bigint[]) AND position.kind = 'loan' AND leg = 1 GROUP BY 1
"""


def _schedule(
    cause: PaymentCause, quantities: Mapping[int, int], day: date, request: int | None = None
) -> None:
    keys = {
        "loans": sql.array(quantities),
        "quantities": sql.array(quantities.values()),
        "settles": day,
        "request": request,
    }
    closures.schedule_selected(KIND, RETURNING, keys)
    payments.pay(cause, quantities, until=day, settles=day, early_settlement=request)


def schedule(request: LoanReturn) -> None:
    _schedule(
        PaymentCause.EARLY_SETTLEMENT,
        {request.loan_id: request.quantity},
        request.settlement_date,
        request.pk,
    )


def make_automatic(
    now: datetime,
    loan: Loan,
    side: str,
    quantity: int,
    day: date,
    follows: LoanReturn | None = None,
) -> None:
    request = LoanReturn.objects.create(
        loan=loan,
        side=side,
        date=clock.business_date(now),
        quantity=quantity,
        settlement_date=day,
        automatic=True,
        follows=follows,
    )
    schedule(request)
    requests.set_status(request, RequestStatus.EFFECTIVE, now)


def unschedule(request: LoanReturn, now: datetime) -> None:
    """Cancels a scheduled return, and the returns of other legs that followed it."""
    closures.cancel(closures.of_request(KIND, request.pk))
    payments.withdraw(request.pk)
    LegPick.objects.filter(early_settlement=request, status=RequestStatus.PENDING).update(
        status=RequestStatus.CANCELLED
    )
    for follower in LoanReturn.objects.filter(follows=request, status=RequestStatus.EFFECTIVE):
        unschedule(follower, now)
    requests.set_status(request, RequestStatus.CANCELLED, now)


def mature(night: Night) -> int:
    due = Loan.objects.filter(status=LoanStatus.OPEN, maturity__lte=night.settles)
    quantities = {
        key: free
        for key, free in contracts.free_quantities(due.values_list("pk", flat=True)).items()
        if free
    }
    _schedule(PaymentCause.MATURITY, quantities, night.settles)
    contracts.publish(night.now, "maturing", quantities)
    return len(quantities)


def note_returns(closures: Collection[int], now: datetime, **signal: Any) -> None:
    if quantities := dict(sql.rows(RETURNED, [sql.array(closures)])):
        contracts.reduce(quantities, LoanStatus.SETTLED)
        lots.release(quantities)
        contracts.publish(now, "returned", quantities)
