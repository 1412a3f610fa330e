"""The arithmetic of a loan. Rates are percent a year."""

from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from clearing.lending.models.loans import volume_of
from marketops.db.columns import ZERO
from marketops.money import cut_to_cents, to_cents
from marketops.timekeeping.calendars import BUSINESS_DAYS_A_YEAR

# Powers are worked out to 50 digits and kept to 35, so that an exact one stays exact.
WORKING, KEPT = Context(prec=50), Context(prec=35)
FEE_TIME_PLACES = 8
# Eight places of a fraction are six of a percentage.
BOND_FEE_PLACES = Decimal("1e-6")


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
    # What a repo's seller pays to buy the bonds back. A repo has no remuneration.
    repurchase_value: Decimal = ZERO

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


def interest(rate: Decimal, business_days: int) -> Fraction:
    return _interest(rate, Fraction(business_days, BUSINESS_DAYS_A_YEAR))


def remuneration(volume: Fraction, rate: Decimal, business_days: int) -> Decimal:
    """Truncated to the cent."""
    return cut_to_cents(volume * interest(rate, business_days))


def fee(volume: Fraction, rate: Decimal, business_days: int) -> Decimal:
    """The time is truncated to eight decimals, and the fee rounded to the cent."""
    if not rate:
        return ZERO
    scale = 10**FEE_TIME_PLACES
    return to_cents(
        volume * _interest(rate, Fraction(business_days * scale // BUSINESS_DAYS_A_YEAR, scale))
    )


def commission(
    owed: Charges, volume: Fraction, rate: Decimal, share: Decimal, is_lenders: bool
) -> Decimal:
    """A yearly rate plus a share of the remuneration, rounded once. Lending never costs money."""
    yearly = volume * interest(rate, owed.business_days)
    amount = to_cents(yearly + Fraction(owed.remuneration) * Fraction(share) / 100)
    return min(amount, owed.lender_receives) if is_lenders else amount


def work_out(
    volume: Fraction,
    rate: Decimal,
    business_days: int,
    fees: tuple[Component, Component],
    tax_rate: Decimal,
    *,
    floating: Fraction | None = None,
    is_repo: bool = False,
) -> Charges:
    """`floating` is the interest that an index gave. The rate then serves only for the fees."""
    grown = interest(rate, business_days) if floating is None else floating
    shown = volume_of(volume, is_repo=is_repo)
    earned = ZERO if is_repo else cut_to_cents(volume * grown)
    trading, post_trading = (component.rate_on(rate) for component in fees)
    if is_repo or floating is not None:
        trading, post_trading = (
            each.quantize(BOND_FEE_PLACES, ROUND_HALF_UP) for each in (trading, post_trading)
        )
    return Charges(
        business_days,
        shown,
        earned,
        to_cents(Fraction(earned) * Fraction(tax_rate) / 100) if earned and tax_rate else ZERO,
        trading,
        fee(volume, trading, business_days),
        post_trading,
        fee(volume, post_trading, business_days),
        cut_to_cents(Fraction(shown) * (1 + grown)) if is_repo else ZERO,
    )
