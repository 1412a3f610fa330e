"""The payments of what loans have accrued, and their cash entries."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from itertools import islice, starmap
from typing import Any

from clearing.custody.domain import obligations
from clearing.lending.domain import accruals, periods
from clearing.lending.domain.charges import Charges
from clearing.lending.models import Loan, LoanPayment, LoanSide, PaymentCause
from marketops.db import sql
from marketops.timekeeping import calendars

CHARGED = ("remuneration", "tax", "trading_fee", "post_trading_fee", "repurchase_value")
AMOUNTS = (*CHARGED, "lender_commission", "borrower_commission", "renewed_volume")

# Each payment gets house entries of its own, so that it can be withdrawn alone.
PAY = f"""
    WITH paid AS (
        INSERT INTO lending_loanpayment (loan_id, cause, early_settlement_id, lender_account_id,
            borrower_account_id, quantity, business_days, settlement_date, period_end,
            accrued_until, estimated, corrects_id, {", ".join(AMOUNTS)})
        SELECT loan.id, %(cause)s, early_settlement,
               coalesce(mended.lender_account_id, loan.lender_account_id),
               coalesce(mended.borrower_account_id, loan.borrower_account_id),
               given.quantity, given.business_days, %(settles)s, given.period_end,
               given.accrued_until, given.estimated IS TRUE, corrects,
               {", ".join(f"coalesce(given.{name}, 0)" for name in AMOUNTS)}
        FROM json_to_recordset(%(given)s) AS given (id bigint, quantity bigint, business_days int,
            period_end date, early_settlement bigint, accrued_until date, estimated bool,
            corrects bigint, {", ".join(f"{name} numeric" for name in AMOUNTS)})
        JOIN lending_loan loan USING (id)
        LEFT JOIN lending_loanpayment mended ON mended.id = corrects ORDER BY loan.id
        RETURNING *
    ), cash AS (
        SELECT entry.*, settlement_date, NULL::bigint AS asset_id, paid.id AS source
        FROM paid JOIN lending_loan loan ON loan.id = loan_id
        LEFT JOIN lending_loancommission lender ON lender.id = lender_commission_id
        LEFT JOIN lending_loancommission borrower ON borrower.id = borrower_commission_id,
        LATERAL (VALUES
            ('lending_remuneration', paid.borrower_account_id, -remuneration),
            ('lending_remuneration', paid.lender_account_id, remuneration),
            ('repurchase', paid.lender_account_id, renewed_volume - repurchase_value),
            ('repurchase', paid.borrower_account_id, repurchase_value - renewed_volume),
            ('lending_fee', paid.borrower_account_id, -trading_fee),
            ('lending_fee', paid.borrower_account_id, -post_trading_fee),
            ('lending_fee', NULL, trading_fee + post_trading_fee),
            ('income_tax', paid.lender_account_id, -tax),
            ('income_tax', NULL, tax),
            ('lending_commission', paid.lender_account_id, -lender_commission),
            ('lending_commission', lender.paid_to_id, lender_commission),
            ('lending_commission', paid.borrower_account_id, -borrower_commission),
            ('lending_commission', borrower.paid_to_id, borrower_commission)
        ) entry (kind, account_id, amount)
    ), entered AS ({obligations.entering("cash")})
    SELECT max(id) FROM paid
"""

WITHDRAW = """
    WITH withdrawn AS (DELETE FROM lending_loanpayment WHERE early_settlement_id = %s RETURNING id)
""" + obligations.withdrawing("""
    kind IN ('lending_remuneration', 'lending_fee', 'income_tax', 'lending_commission',
             'repurchase')
    AND source IN (SELECT id FROM withdrawn)
""")


def accrued(loan: Loan, quantity: int, until: date) -> Charges:
    return accruals.of_loan(loan.pk, quantity, until).charges


def pay(
    cause: PaymentCause,
    quantities: Mapping[int, int],
    *,
    until: date,
    settles: date,
    early_settlement: int | None = None,
    renewed_volumes: Mapping[int, Decimal] | None = None,
) -> None:
    """Enter what those quantities of those loans have accrued by a day."""

    def row(key: int, owed: accruals.Accrual) -> dict[str, Any]:
        optional = {
            "period_end": owed.category and periods.around(settles, owed.category)[1],
            "early_settlement": early_settlement,
            "accrued_until": owed.floats_until,
            "estimated": bool(owed.unknown_from),
            "renewed_volume": renewed_volumes and renewed_volumes.get(key),
            **{name: getattr(owed.charges, name) for name in CHARGED},
            **{f"{side.role}_commission": amount for side, amount in owed.commissions.items()},
        }
        needed = {
            "id": key,
            "quantity": quantities[key],
            "business_days": owed.charges.business_days,
        }
        return needed | {name: value for name, value in optional.items() if value}

    rows = starmap(row, accruals.of_loans(quantities, until))
    while batch := list(islice(rows, sql.BATCH_ROWS)):
        enter(cause, batch, settles)


def pay_commission(loan: Loan, side: LoanSide, today: date) -> int | None:
    """One side's commission so far, when it leaves its broker. Returns the payment, if any."""
    owed = accruals.of_loan(loan.pk, loan.quantity, today)
    if not (amount := owed.commissions[side]):
        return None
    return _enter_commission(loan, side, amount, owed.charges.business_days, today)


def refund_commission(payment: int, loan: Loan, side: LoanSide, today: date) -> None:
    """Takes back what `pay_commission` entered. The side is with that broker again."""
    charged = LoanPayment.objects.get(pk=payment)
    amount = getattr(charged, f"{side.role}_commission")
    _enter_commission(loan, side, -amount, charged.business_days, today)


def _enter_commission(
    loan: Loan, side: LoanSide, amount: Decimal, business_days: int, today: date
) -> int:
    settles, lender = calendars.exchange().shift(today, 1), loan.lender_account
    is_reported = side == LoanSide.LEND and lender.beneficiary
    row = {
        "id": loan.pk,
        "quantity": loan.quantity,
        "business_days": business_days,
        "period_end": periods.around(settles, lender.category)[1] if is_reported else None,
        f"{side.role}_commission": amount,
    }
    return int(enter(PaymentCause.TRANSFER, [row], settles))


def enter(cause: PaymentCause, given: Iterable[Mapping[str, Any]], settles: date) -> Any:
    """An amount that a row leaves out is zero. Returns the last payment's id."""
    return sql.value(PAY, {"given": sql.records(given), "cause": cause.value, "settles": settles})


def withdraw(early_settlement: int) -> None:
    sql.execute(WITHDRAW, [early_settlement])
