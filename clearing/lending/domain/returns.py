"""The return of a loan, early or at maturity: its assets and its money go into the net balance."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import Any

from django.db.models import Min, QuerySet

from clearing.custody.domain import obligations
from clearing.custody.models import Obligation, ObligationKind
from clearing.lending.domain import contracts, floating, lots, payments, requests
from clearing.lending.models import (
    LegPick,
    Loan,
    LoanPayment,
    LoanReturn,
    LoanStatus,
    PaymentCause,
    RequestStatus,
)
from clearing.positions.domain import closures
from clearing.positions.models import Closure
from clearing.registry.models import Instrument
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.problems import Refused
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
    cause: PaymentCause,
    quantities: Mapping[int, int],
    day: date,
    request: int | None = None,
    ends_on: date | None = None,
) -> None:
    keys = {
        "loans": sql.array(quantities),
        "quantities": sql.array(quantities.values()),
        "settles": day,
        "request": request,
    }
    closures.schedule_selected(KIND, RETURNING, keys)
    payments.pay(cause, quantities, until=ends_on or day, settles=day, early_settlement=request)


def schedule(request: LoanReturn) -> None:
    _schedule(
        PaymentCause.EARLY_SETTLEMENT,
        {request.loan_id: request.quantity},
        request.settlement_date,
        request.pk,
        request.ends_on,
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
    """A floating contract matures even if an index is missing, and the night reports that."""
    count = _mature(Loan.objects.filter(maturity__lte=night.settles), night.settles, night.now)
    estimated = LoanPayment.objects.filter(accrued_until__lte=night.settles, estimated=True)
    for index, start in estimated.values_list("loan__index").annotate(Min("loan__start_date")):
        try:
            floating.check_known(index, start, night.day)
        except Refused as refused:
            night.obstacles.append(str(refused))
    return count


def _mature(loans: QuerySet[Loan], day: date, now: datetime) -> int:
    due = loans.filter(status=LoanStatus.OPEN).values_list("pk", flat=True)
    quantities = {key: free for key, free in contracts.free_quantities(due).items() if free}
    _schedule(PaymentCause.MATURITY, quantities, day)
    contracts.publish(now, "maturing", quantities)
    return len(quantities)


def end_without_delivery(bond: Instrument, now: datetime) -> None:
    """At the bond's redemption, for the contracts that have yet to settle. Their cash stands.

    One that matures on 31 December is such a contract, since the exchange is closed that day.
    """
    today = clock.business_date(now)
    _mature(Loan.objects.filter(asset=bond), obligations.first_open_day(now), now)
    closures.carry_out_among(Closure.objects.filter(position__instrument=bond), today, now)
    deliveries = Obligation.objects.filter(asset=bond, settlement_date__gte=today, amount=0)
    obligations.withdraw(deliveries)


def note_returns(closures: Collection[int], now: datetime, **signal: Any) -> None:
    if quantities := dict(sql.rows(RETURNED, [sql.array(closures)])):
        contracts.reduce(quantities, LoanStatus.SETTLED)
        lots.release(quantities)
        contracts.publish(now, "returned", quantities)
