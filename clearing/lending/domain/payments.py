"""The payments of what loans have accrued, and their cash entries."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from clearing.custody.domain import obligations
from clearing.lending.domain import accruals, periods
from clearing.lending.domain.charges import Charges
from clearing.lending.models import Loan, LoanPayment, LoanSide, PaymentCause
from marketops.db import sql
from marketops.timekeeping import calendars

AMOUNTS = (
    *("remuneration", "tax", "trading_fee", "post_trading_fee"),
    *("lender_commission", "borrower_commission"),
)

# Each payment gets house entries of its own, so that it can be withdrawn alone.
PAY = f"""
    WITH paid AS (
        INSERT INTO lending_loanpayment (loan_id, cause, early_settlement_id, lender_account_id,
            borrower_account_id, quantity, business_days, settlement_date, period_end,
            {", ".join(AMOUNTS)})
        SELECT loan.id, %(cause)s, %(early_settlement)s, lender_account_id, borrower_account_id,
               given.quantity, business_days, %(settles)s, period_end, {", ".join(AMOUNTS)}
        FROM json_to_recordset(%(given)s) AS given (id bigint, quantity bigint, business_days int,
            period_end date, {", ".join(f"{name} numeric" for name in AMOUNTS)})
        JOIN lending_loan loan USING (id) ORDER BY loan.id
        RETURNING *
    ), cash AS (
        SELECT entry.*, settlement_date, NULL::bigint AS asset_id, paid.id AS source
        FROM paid JOIN lending_loan loan ON loan.id = loan_id
        LEFT JOIN lending_loancommission lender ON lender.id = lender_commission_id
        LEFT JOIN lending_loancommission borrower ON borrower.id = borrower_commission_id,
        LATERAL (VALUES
            ('lending_remuneration', paid.borrower_account_id, -remuneration),
            ('lending_remuneration', paid.lender_account_id, remuneration),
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
    kind IN ('lending_remuneration', 'lending_fee', 'income_tax', 'lending_commission')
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
) -> None:
    """Enter what those quantities of those loans have accrued by a day."""
    given = (
        {
            "id": key,
            "quantity": quantities[key],
            "period_end": owed.category and periods.around(settles, owed.category)[1],
            **owed.charges._asdict(),
            **{f"{side.role}_commission": amount for side, amount in owed.commissions.items()},
        }
        for key, owed in accruals.of_loans(quantities, until)
    )
    _enter(cause, given, settles, early_settlement)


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
        **dict.fromkeys(AMOUNTS, 0),
        f"{side.role}_commission": amount,
    }
    return int(_enter(PaymentCause.TRANSFER, [row], settles))


def _enter(
    cause: PaymentCause,
    given: Iterable[Mapping[str, Any]],
    settles: date,
    early_settlement: int | None = None,
) -> Any:
    """Returns the last payment's id."""
    keys = {"cause": cause.value, "settles": settles, "early_settlement": early_settlement}
    return sql.value(PAY, {"given": sql.records(given), **keys})


def withdraw(early_settlement: int) -> None:
    sql.execute(WITHDRAW, [early_settlement])
