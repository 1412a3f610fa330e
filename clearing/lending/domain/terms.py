"""A loan's dates and reference price."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.derivatives import hooks as derivatives_hooks
from clearing.derivatives.domain.quotes import closes
from clearing.lending.domain import modalities
from clearing.lending.rules import contracts as rules
from clearing.registry.models import Instrument
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Percent
from marketops.parameters.catalogue import values_on, whole_number
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping.calendars import Calendar

TERM_DAYS = whole_number(
    "lending.term_days", _("Days that an electronic loan runs"), 33, least=10, most=365
)
# No rule sets it. It keeps what compounds within what an amount can hold.
TERM_MAX = timedelta(days=5 * 365)
RATE_MAX = 500
# A short term that runs into holidays would otherwise renew again on the day that it began.
BUSINESS_DAYS_LEAST = 1 + max(each.renewal_days for each in modalities.PROFILES.values())

AVERAGES = """
    SELECT DISTINCT ON (instrument_id) instrument_id,
        round(average * ex_ratio / quotation_factor, 8)
    FROM registry_price
    WHERE instrument_id = ANY(%s::bigint[]) AND date < %s AND term_days IS NULL AND average > 0
    ORDER BY instrument_id, date DESC
"""


class Rate(Percent):
    def __init__(self, **options: Any) -> None:
        super().__init__(most=RATE_MAX, **{"label": _("rate, % a year"), **options})

    def to_internal_value(self, data: Any) -> Decimal:
        rate = super().to_internal_value(data)
        if rate <= 0:
            raise serializers.ValidationError(_("A rate must be above zero."))
        return rate


def standard_dates(start: date, calendar: Calendar) -> tuple[date, date]:
    """An electronic loan's grace date and maturity. Its last day to renew is after its start."""
    maturity = calendar.on_or_after(start + timedelta(days=values_on(start)[TERM_DAYS]))
    return calendar.shift(start, 1), max(maturity, calendar.shift(start, BUSINESS_DAYS_LEAST))


def check_dates(today: date, grace_date: date, maturity: date, rule: Rule) -> None:
    if not today < maturity <= today + TERM_MAX:
        raise Refused(
            rule, _("The maturity must be after today, and within five years."), field="maturity"
        )
    if not today <= grace_date <= maturity:
        raise Refused(
            rule, _("The grace date must be from today to the maturity."), field="grace_date"
        )


def averages(assets: Iterable[int], day: date) -> dict[int, Decimal]:
    """One unit's latest average price before the day."""
    return dict(sql.rows(AVERAGES, [sql.array(assets), day]))


def reference_price(asset: Instrument, day: date) -> Decimal:
    """An asset that has never had an average price goes by its book's reference, or its close."""
    if average := averages([asset.pk], day).get(asset.pk):
        return average
    if listed := next(
        filter(None, (close(asset) for close in derivatives_hooks.ADJUSTED_CLOSES)), None
    ):
        return round(listed / asset.quotation_factor, 8)
    if last := closes([asset.pk], day - timedelta(days=1)).get(asset.pk):
        return round(last[1] / asset.quotation_factor, 8)
    detail = _(
        "%(asset)s has no average price before %(day)s. A supervisor enters it under Prices."
    )
    raise Refused(rules.LND_42, detail % {"asset": asset, "day": day}, field="asset")
