"""A forward's price, and the tunnels that it is declared within."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Max, Min
from django.db.models.functions import Coalesce

from clearing.derivatives.domain import quotes
from clearing.derivatives.models import Forward
from clearing.derivatives.rules import forwards as rules
from clearing.registry.domain.products import FUTURE_KINDS
from clearing.registry.models import Instrument, Price
from marketops import money
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.parameters.catalogue import percent, values_on
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping.calendars import BUSINESS_DAYS_A_YEAR, Calendar

RATE_BAND = percent(
    "forwards.rate_band", _("R5: how far a forward's yearly rate may be from DI1's, % of it"), "20"
)
RENEWAL_BAND = percent(
    "forwards.renewal_band", _("How far a renewal's price may be from the last trade, %"), "3"
)
DI_ROOT = "DI1"
# A DI1 contract's value at expiry. A settlement price far below it is really a rate.
DI_FACE, DI_RATE_MAX = 100_000, 1000


def forward_price(price: Decimal, period_rate: Decimal) -> Decimal:
    return money.to_cents(Fraction(price) * (1 + Fraction(period_rate) / 100))


def value_of(price: Decimal, quantity: int, instrument: Instrument) -> Decimal:
    return money.to_cents(Fraction(price) * quantity / instrument.quotation_factor)


def check_price(forward: Forward) -> None:
    """Checks the day's price range. Before the asset's first trade there is none."""
    reach = quotes.trades_of(forward.asset, forward.date).aggregate(
        low=Min("price"), high=Max("price")
    )
    if reach["low"] is not None:
        _check_between(forward.price, reach["low"], reach["high"], rules.TRD_50, "price")


def check_renewal_price(forward: Forward) -> None:
    if last := quotes.last_price(forward.asset, forward.date):
        reach = last * values_on(forward.date)[RENEWAL_BAND] / 100
        _check_between(forward.price, last - reach, last + reach, rules.MKT_63, "price")


def check_rate(forward: Forward, calendar: Calendar) -> None:
    """Checks the rate's tunnel, which is off until some DI1 future has a settlement price."""
    prices = Price.objects.filter(
        instrument__kind__in=FUTURE_KINDS,
        instrument__symbol__startswith=DI_ROOT,
        instrument__expiry__gt=forward.date,
        date__lte=forward.date,
        settlement__isnull=False,
    )
    latest = prices.order_by("instrument", "-date").distinct("instrument")
    known: list[tuple[Any, ...]] = list(
        latest.values_list("instrument__expiry", "date", Coalesce("settlement_rate", "settlement"))
    )
    if not known:
        return
    expiry, dated, centre = min(known, key=lambda row: (abs(row[0] - forward.maturity), row[0]))
    if centre >= DI_RATE_MAX:
        centre = _yearly(DI_FACE / centre, calendar.count(dated, expiry))
    reach = centre * values_on(forward.date)[RATE_BAND] / 100
    yearly = _yearly(1 + forward.period_rate / 100, calendar.count(forward.date, forward.maturity))
    if not centre - reach <= yearly <= centre + reach:
        detail = _(
            "That is %(rate).2f%% a year, and the tunnel is from %(low).2f%% to %(high).2f%%."
        )
        raise Refused(
            rules.TRD_50,
            detail % {"rate": yearly, "low": centre - reach, "high": centre + reach},
            field="period_rate",
        )


def _yearly(growth: Decimal, business_days: int) -> Decimal:
    return (growth ** (Decimal(BUSINESS_DAYS_A_YEAR) / max(business_days, 1)) - 1) * 100


def _check_between(value: Decimal, low: Decimal, high: Decimal, rule: Rule, field: str) -> None:
    if not low <= value <= high:
        raise Refused(
            rule,
            _("The price must be from %(low)s to %(high)s.")
            % {"low": decimal_text(low), "high": decimal_text(high)},
            field=field,
        )
