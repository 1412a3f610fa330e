"""The arithmetic of a loan. Rates are percent a year."""

from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from math import floor
from typing import NamedTuple

from marketops.money import to_cents
from marketops.timekeeping.calendars import BUSINESS_DAYS_A_YEAR

# Powers are worked out to 50 digits and kept to 35, so that an exact one stays exact.
WORKING, KEPT = Context(prec=50), Context(prec=35)
FEE_TIME_PLACES = 8


class Component(NamedTuple):
    """One of a tariff's fees: a percentage of the loan's rate, between a floor and a cap."""

    share: Decimal
    floor: Decimal
    cap: Decimal

    def rate_on(self, rate: Decimal) -> Decimal:
        return min(max(rate * self.share / 100, self.floor), self.cap)


class Charges(NamedTuple):
    business_days: int
    volume: Decimal
    remuneration: Decimal
    tax: Decimal
    trading_rate: Decimal
    trading_fee: Decimal
    post_trading_rate: Decimal
    post_trading_fee: Decimal

    @property
    def fees(self) -> Decimal:
        return self.trading_fee + self.post_trading_fee

    @property
    def borrower_pays(self) -> Decimal:
        return self.remuneration + self.fees

    @property
    def lender_receives(self) -> Decimal:
        return self.remuneration - self.tax


@lru_cache(maxsize=2**14)
def _interest(rate: Decimal, years: Fraction) -> Fraction:
    exponent = WORKING.divide(years.numerator, years.denominator)
    return Fraction(KEPT.plus(WORKING.power(1 + rate / 100, exponent))) - 1


def remuneration(volume: Fraction, rate: Decimal, business_days: int) -> Decimal:
    """Truncated to the cent."""
    exact = volume * _interest(rate, Fraction(business_days, BUSINESS_DAYS_A_YEAR))
    return Decimal(f"{floor(exact * 100)}e-2")


def fee(volume: Fraction, rate: Decimal, business_days: int) -> Decimal:
    """The time is truncated to eight decimals, and the fee rounded to the cent."""
    scale = 10**FEE_TIME_PLACES
    return to_cents(
        volume * _interest(rate, Fraction(business_days * scale // BUSINESS_DAYS_A_YEAR, scale))
    )


def commission(
    owed: Charges, volume: Fraction, rate: Decimal, share: Decimal, is_lenders: bool
) -> Decimal:
    """A yearly rate plus a share of the remuneration, rounded once. Lending never costs money."""
    yearly = volume * _interest(rate, Fraction(owed.business_days, BUSINESS_DAYS_A_YEAR))
    amount = to_cents(yearly + Fraction(owed.remuneration) * Fraction(share) / 100)
    return min(amount, owed.lender_receives) if is_lenders else amount


def work_out(
    volume: Fraction,
    rate: Decimal,
    business_days: int,
    fees: tuple[Component, Component],
    tax_rate: Decimal,
) -> Charges:
    earned = remuneration(volume, rate, business_days)
    trading, post_trading = (component.rate_on(rate) for component in fees)
    return Charges(
        business_days,
        to_cents(volume),
        earned,
        to_cents(Fraction(earned) * Fraction(tax_rate) / 100),
        trading,
        fee(volume, trading, business_days),
        post_trading,
        fee(volume, post_trading, business_days),
    )
