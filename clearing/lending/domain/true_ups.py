"""Mending a floating contract's payment, once its index is entered or corrected.

A return is booked days ahead, at the latest index known. The difference is a payment of its own,
on the same day if that is still open.
"""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from clearing.custody.domain import ledger, obligations
from clearing.lending.domain import accruals, contracts, payments, periods
from clearing.lending.models import Index, LoanPayment, PaymentCause
from clearing.registry.models import Rate
from marketops.db import sql

# Commissions stay as they were booked, since a broker may have changed its terms since.
MENDED = payments.CHARGED
BOOKED = f"""
    SELECT payment.id, loan.id, {accruals.TERMS}::json, payment.quantity, accrued_until,
           settlement_date, early_settlement_id, booked.*
    FROM lending_loanpayment payment JOIN lending_loan loan ON loan.id = loan_id, LATERAL (
        SELECT {", ".join(f"payment.{name} + coalesce(sum({name}), 0)" for name in MENDED)}
        FROM lending_loanpayment WHERE corrects_id = payment.id) booked
    WHERE accrued_until > %(day)s AND index = %(index)s AND start_date <= %(day)s
    ORDER BY payment.id
"""


def follow_index(rate: Rate, now: datetime, **signal: Any) -> None:
    if rate.name not in Index.values:
        return
    ledger.hold()
    calculator, first_open = accruals.Accruals(), obligations.first_open_day(now)
    exact, by_day = [], defaultdict[date, list[dict[str, Any]]](list)
    keys = {"index": rate.name, "day": rate.date}
    for payment, loan, terms, quantity, until, day, request, *booked in sql.rows(BOOKED, keys):
        owed = calculator.of(terms, quantity, until)
        if owed.unknown_from:
            continue
        exact.append(payment)
        differences: dict[str, Decimal] = {
            name: getattr(owed.charges, name) - amount
            for name, amount in zip(MENDED, booked, strict=True)
        }
        if any(differences.values()):
            settles = max(day, first_open)
            by_day[settles].append(
                {
                    "id": loan,
                    "corrects": payment,
                    "early_settlement": request,
                    "quantity": quantity,
                    "business_days": owed.charges.business_days,
                    "period_end": owed.category and periods.around(settles, owed.category)[1],
                    **differences,
                }
            )
    LoanPayment.objects.filter(pk__in=sql.among(exact), estimated=True).update(estimated=False)
    for settles, rows in by_day.items():
        payments.enter(PaymentCause.CORRECTION, rows, settles)
        contracts.publish(now, "corrected", {row["id"] for row in rows})
