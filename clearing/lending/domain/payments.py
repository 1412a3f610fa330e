"""What loans have accrued, and the cash entries that pay it."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache

from clearing.custody.domain import obligations
from clearing.lending.domain import charges, periods
from clearing.lending.domain.charges import Charges, Component
from clearing.lending.models import LendingFee, Loan, PaymentCause
from clearing.registry.models import Category
from clearing.registry.queries import category_of
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Parameter, percent, values_on
from marketops.timekeeping import calendars

TAX_RATES: dict[str, Parameter[Decimal]] = {
    Category.INDIVIDUAL: percent(
        "lending.tax_individual", _("Income tax withheld from an individual lender, %"), "0"
    ),
    Category.INVESTMENT_CLUB: percent(
        "lending.tax_investment_club",
        _("Income tax withheld from a lending investment club, %"),
        "0",
    ),
    Category.NON_FINANCIAL: percent(
        "lending.tax_non_financial",
        _("Income tax withheld from a lending non-financial company, %"),
        "0",
    ),
    Category.INSTITUTIONAL: percent(
        "lending.tax_institutional", _("Income tax withheld from any other lender, %"), "0"
    ),
}

ACCRUING = f"""
    SELECT loan.id, reference_price, rate, start_date, tariff, {category_of("account", "investor")}
    FROM lending_loan loan
    JOIN registry_account account ON account.id = lender_account_id
    LEFT JOIN registry_investor investor
        ON investor.id = coalesce(investor_id, undisclosed_investor_id)
    WHERE loan.id = ANY(%s::bigint[]) ORDER BY loan.id
"""

# Each payment gets house entries of its own, so that it can be withdrawn alone.
PAY = f"""
    WITH paid AS (
        INSERT INTO lending_loanpayment (loan_id, cause, early_settlement_id, lender_account_id,
            borrower_account_id, quantity, business_days, settlement_date, remuneration, tax,
            trading_fee, post_trading_fee, period_end)
        SELECT loan.id, %(cause)s, %(early_settlement)s, lender_account_id, borrower_account_id,
               given.quantity, business_days, %(settles)s, remuneration, tax,
               trading_fee, post_trading_fee, period_end
        FROM json_to_recordset(%(given)s) AS given (id bigint, quantity bigint, business_days int,
            remuneration numeric, tax numeric, trading_fee numeric, post_trading_fee numeric,
            period_end date)
        JOIN lending_loan loan USING (id) ORDER BY loan.id
        RETURNING *
    ), cash AS (
        SELECT entry.*, settlement_date, NULL::bigint AS asset_id, id AS source
        FROM paid, LATERAL (VALUES
            ('lending_remuneration', borrower_account_id, -remuneration),
            ('lending_remuneration', lender_account_id, remuneration),
            ('lending_fee', borrower_account_id, -trading_fee),
            ('lending_fee', borrower_account_id, -post_trading_fee),
            ('lending_fee', NULL, trading_fee + post_trading_fee),
            ('income_tax', lender_account_id, -tax),
            ('income_tax', NULL, tax)) entry (kind, account_id, amount))
    {obligations.entering("cash")}
"""

WITHDRAW = """
    WITH withdrawn AS (DELETE FROM lending_loanpayment WHERE early_settlement_id = %s RETURNING id)
""" + obligations.withdrawing("""
    kind IN ('lending_remuneration', 'lending_fee', 'income_tax')
    AND source IN (SELECT id FROM withdrawn)
""")


def _accrued(
    quantities: Mapping[int, int], until: date
) -> Iterator[tuple[int, str | None, Charges]]:
    """Each loan's id, its lending investor's category, and its charges."""
    calendar, values = calendars.exchange(), values_on(until)
    table = list(LendingFee.objects.order_by("-valid_from", "-pk"))
    taxes = {category: values[parameter] for category, parameter in TAX_RATES.items()}

    @cache
    def since(start: date, tariff: str) -> tuple[int, tuple[Component, Component]]:
        line = next(each for each in table if each.tariff == tariff and each.valid_from <= start)
        return calendar.count(start, until), (
            Component(line.trading_share, line.trading_floor, line.trading_cap),
            Component(line.post_trading_share, line.post_trading_floor, line.post_trading_cap),
        )

    for key, price, rate, start, tariff, category in sql.rows(ACCRUING, [sql.array(quantities)]):
        volume, tax = Fraction(price) * quantities[key], taxes[category or Category.INSTITUTIONAL]
        yield key, category, charges.work_out(volume, rate, *since(start, tariff), tax)


def accrued(loan: Loan, quantity: int, until: date) -> Charges:
    return next(_accrued({loan.pk: quantity}, until))[2]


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
            "period_end": category and periods.around(settles, category)[1],
            **owed._asdict(),
        }
        for key, category, owed in _accrued(quantities, until)
    )
    sql.execute(
        PAY,
        {
            "given": sql.records(given),
            "cause": cause.value,
            "settles": settles,
            "early_settlement": early_settlement,
        },
    )


def withdraw(early_settlement: int) -> None:
    sql.execute(WITHDRAW, [early_settlement])
