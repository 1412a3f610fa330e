"""A federal bond's payments, and its price at a rate as ANBIMA works it out."""

from datetime import date
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from itertools import count, takewhile

from clearing.registry.models import BondType, Instrument, InstrumentKind
from clearing.registry.models.bonds import BOND_TERMS, BondTerms
from marketops.i18n.messages import gettext as _
from marketops.money import decimal_text
from marketops.problems import Conflict, Invalid, Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars
from marketops.timekeeping.calendars import BUSINESS_DAYS_A_YEAR, Calendar

FACE = Decimal(1000)
YEARS_PLACES, PAYMENT_PLACES, PRICE_PLACES = Decimal("1e-14"), Decimal("1e-9"), Decimal("1e-6")
RATE_MIN, RATE_MAX = Decimal(-10), Decimal(1000)
# ANBIMA publishes four places. More are given only if those do not lead back to the price.
RATE_PLACES = range(4, 11)
# The one NTN-C that pays 12% a year.
OWN_COUPONS: dict[tuple[str | None, date | None], Decimal] = {
    (BondType.NTN_C, date(2031, 1, 1)): Decimal("0.05830052")
}


def terms_of(bond: Instrument) -> BondTerms:
    usual = BOND_TERMS[bond.bond_type or ""]
    return usual._replace(coupon=OWN_COUPONS.get((bond.bond_type, bond.maturity), usual.coupon))


def usual_symbol(bond_type: str, maturity: date) -> str:
    return f"{bond_type.replace('-', '')}{maturity:%Y%m%d}"


def find(bond_type: str, maturity: date) -> Instrument | None:
    return Instrument.objects.filter(
        kind=InstrumentKind.GOVERNMENT_BOND, bond_type=bond_type, maturity=maturity
    ).first()


def maturity_of(bond: Instrument) -> date:
    assert bond.maturity
    return bond.maturity


def check_not_matured(bond: Instrument, today: date, rule: Rule) -> None:
    if maturity_of(bond) <= today:
        raise Refused(rule, matured(bond), field="asset")


def matured(bond: Instrument) -> str:
    return _("%(bond)s matured on %(day)s.") % {"bond": bond, "day": bond.maturity}


def coupon_dates(bond: Instrument, after: date) -> list[date]:
    """In order. The last is the maturity."""
    if not terms_of(bond).coupon:
        return []
    dates = (calendars.add_months(maturity_of(bond), -months) for months in count(0, 6))
    return sorted(takewhile(lambda day: day > after, dates))


def coupon_on(bond: Instrument, face: Decimal) -> Decimal:
    return (face * terms_of(bond).coupon).quantize(PRICE_PLACES, ROUND_DOWN)


class Discounting:
    """What a fixed-rate bond still pays after a day, and in how many years of 252 days."""

    def __init__(self, bond: Instrument, day: date, banking: Calendar | None = None) -> None:
        if terms_of(bond).face_rate:
            detail = _("%(bond)s follows an index. Only an LTN or an NTN-F is priced from a rate.")
            raise Conflict(detail % {"bond": bond})
        if maturity_of(bond) <= day:
            raise Invalid(matured(bond), field="date")
        self.bond, banking = bond, banking or calendars.banking()
        amounts = dict.fromkeys(coupon_dates(bond, day), coupon_on(bond, FACE))
        amounts[maturity_of(bond)] = amounts.get(maturity_of(bond), 0) + FACE
        self.business_days = banking.count_as_known(day, maturity_of(bond))
        self._payments = [
            (amount, _years(banking.count_as_known(day, due))) for due, amount in amounts.items()
        ]

    def price_at(self, rate: Decimal) -> Decimal:
        values = self._values(rate)
        if terms_of(self.bond).coupon:
            values = [value.quantize(PAYMENT_PLACES, ROUND_HALF_UP) for value in values]
        return sum(values, Decimal(0)).quantize(PRICE_PLACES, ROUND_DOWN)

    def rate_at(self, price: Decimal) -> Decimal:
        low, high = RATE_MIN, RATE_MAX
        if not self.business_days or not self.price_at(high) <= price <= self.price_at(low):
            detail = _("No rate gives %(bond)s the price %(price)s on that day.")
            raise Invalid(detail % {"bond": self.bond, "price": decimal_text(price)}, field="price")
        # A price is truncated, so the middle of the rates that give it is aimed at.
        aim = price + PRICE_PLACES / 2
        while high - low > Decimal("1e-12"):
            middle = (low + high) / 2
            low, high = (middle, high) if sum(self._values(middle)) > aim else (low, middle)
        rounded = [round(low, places) for places in RATE_PLACES]
        return next((each for each in rounded if self.price_at(each) == price), rounded[-1])

    def _values(self, rate: Decimal) -> list[Decimal]:
        return [amount / (1 + rate / 100) ** years for amount, years in self._payments]


def _years(business_days: int) -> Decimal:
    return (Decimal(business_days) / BUSINESS_DAYS_A_YEAR).quantize(YEARS_PLACES, ROUND_DOWN)
