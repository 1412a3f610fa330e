"""What loans have accrued by a day: the stored terms, put through the arithmetic of `charges`."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple

from clearing.lending.domain import charges, floating
from clearing.lending.domain.charges import Charges, Component
from clearing.lending.domain.modalities import PROFILES
from clearing.lending.models import LendingFee, LoanSide
from clearing.registry.models import Category
from clearing.registry.queries import category_of
from marketops.db import sql
from marketops.db.columns import ZERO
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


def _commission(role: str) -> str:
    return f"""(
        SELECT jsonb_build_array(rate::text, share::text, loan.{role}_carried_from)
        FROM lending_loancommission WHERE id = loan.{role}_commission_id)"""


# SQL for all that `Accruals.of` needs, given a `loan`. Decimals go as text, to stay exact.
TERMS = f"""(
    SELECT jsonb_build_object(
        'price', loan.reference_price::text, 'rate', loan.rate::text, 'start', loan.start_date,
        'tariff', loan.tariff, 'category', {category_of("account", "investor")},
        'lend', {_commission("lender")}, 'borrow', {_commission("borrower")},
        'modality', loan.modality, 'maturity', loan.maturity, 'index', loan.index,
        'percentage', loan.percentage::text)
    FROM registry_account account
    LEFT JOIN registry_investor investor
        ON investor.id = coalesce(investor_id, undisclosed_investor_id)
    WHERE account.id = loan.lender_account_id)"""
OF_LOANS = f"""
    SELECT id, {TERMS}::json AS terms FROM lending_loan loan
    WHERE id = ANY(%s::bigint[]) ORDER BY id
"""


class Accrual(NamedTuple):
    charges: Charges
    # Each is for its own side's broker alone to see.
    commissions: dict[LoanSide, Decimal]
    # The lending investor's, or None for a participant's own account.
    category: str | None
    # At a floating rate: the day that it runs to, and the first whose index is an estimate.
    floats_until: date | None = None
    unknown_from: date | None = None


class Accruals:
    """Reads the calendar, the fees and the tax rates once, for any number of loans."""

    def __init__(self) -> None:
        self._calendars, self._indices = cache(calendars.load), floating.Indices()
        self._days = cache(lambda name, start, until: self._calendars(name).count(start, until))
        self._values, self._fees = cache(values_on), cache(self._fees_from)

    def of(self, terms: Mapping[str, Any], quantity: int, until: date) -> Accrual:
        volume, start = Fraction(terms["price"]) * quantity, date.fromisoformat(terms["start"])
        profile = PROFILES[terms["modality"]]
        if profile.is_bond:
            # A maturity on a banking day without a session settles later, but accrues no further.
            until = min(until, date.fromisoformat(terms["maturity"]))
        tax = self._values(until)[TAX_RATES[terms["category"] or Category.INSTITUTIONAL]]
        fees = self._fees(terms["tariff"], start)

        def growth(day: date) -> floating.Growth:
            return self._indices.growth(terms["index"], Decimal(terms["percentage"]), start, day)

        def by(day: date) -> Charges:
            days = self._days(profile.calendar_name, start, day)
            interest, rate = growth(day)[:2] if terms["index"] else (None, Decimal(terms["rate"]))
            return charges.work_out(
                volume, rate, days, fees, tax, floating=interest, is_repo=profile.is_repo
            )

        owed = by(until)
        commissions = dict.fromkeys(LoanSide, ZERO)
        # A loan that a corporate action made at no interest bears no commission either.
        for side in LoanSide if terms["index"] or Decimal(terms["rate"]) else ():
            if agreed := terms[side]:
                rate, share, since = agreed
                given = volume, Decimal(rate), Decimal(share), side == LoanSide.LEND
                total = charges.commission(owed, *given)
                earlier = charges.commission(by(date.fromisoformat(since)), *given) if since else 0
                commissions[side] = max(total - earlier, ZERO)
        # A repo earns its seller nothing, and so is in no income statement.
        accrual = Accrual(owed, commissions, None if profile.is_repo else terms["category"])
        if terms["index"]:
            return accrual._replace(floats_until=until, unknown_from=growth(until).unknown_from)
        return accrual

    def _fees_from(self, tariff: str, start: date) -> tuple[Component, Component]:
        line = next(
            each for each in self._table if each.tariff == tariff and each.valid_from <= start
        )
        return (
            Component(line.trading_share, line.trading_floor, line.trading_cap),
            Component(line.post_trading_share, line.post_trading_floor, line.post_trading_cap),
        )

    @cached_property
    def _table(self) -> list[LendingFee]:
        return list(LendingFee.objects.order_by("-valid_from", "-pk"))


def of_loans(quantities: Mapping[int, int], until: date) -> Iterator[tuple[int, Accrual]]:
    accruals = Accruals()
    for loans in sql.named_batches(OF_LOANS, [sql.array(quantities)]):
        for loan in loans:
            yield loan["id"], accruals.of(loan["terms"], quantities[loan["id"]], until)


def of_loan(loan: int, quantity: int, until: date) -> Accrual:
    return dict(of_loans({loan: quantity}, until))[loan]
