"""A loan's dates and reference price."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.derivatives import hooks as derivatives_hooks
from clearing.derivatives.domain.quotes import closes
from clearing.lending.domain import floating, modalities
from clearing.lending.models import Index, Lent, Negotiated
from clearing.lending.rules import contracts as rules
from clearing.lending.rules.repos import LND_12
from clearing.registry.domain import bonds
from clearing.registry.models import Instrument
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Percent
from marketops.parameters.catalogue import values_on, whole_number
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars
from marketops.timekeeping.calendars import Calendar

TERM_DAYS = whole_number(
    "lending.term_days", _("Days that an electronic loan runs"), 33, least=10, most=365
)
# No rule sets it. It keeps what compounds within what an amount can hold.
TERM_MAX = timedelta(days=5 * 365)
RATE_MAX = 500
GROWTH_MAX = (1 + RATE_MAX // 100) ** (TERM_MAX.days // 365)
# A short term that runs into holidays would otherwise renew again on the day that it began.
BUSINESS_DAYS_LEAST = 1 + max(
    each.renewal_days for each in modalities.PROFILES.values() if each.is_electronic
)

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


def index_field() -> serializers.ChoiceField:
    return serializers.ChoiceField(
        Index.choices,
        required=False,
        label=_("or an index"),
        help_text=_("For a federal bond, in place of the rate."),
    )


def percentage_field() -> Rate:
    return Rate(required=False, label=_("% of the index"), help_text=_("100, if left out."))


def last_day_in(bond: Instrument) -> date:
    """A bond loan's or a repo's usual maturity, and its latest."""
    return calendars.banking().shift(bonds.maturity_of(bond), -1)


def check_bond_terms(bond: Instrument, today: date, agreed: Negotiated, maturity: date) -> None:
    bonds.check_not_matured(bond, today, LND_12)
    if maturity > (last := last_day_in(bond)) or last <= today:
        detail = _("A contract in %(bond)s must end after today, and by %(day)s.")
        raise Refused(LND_12, detail % {"bond": bond, "day": last}, field="maturity")
    # On a banking day without a session, the next session's maturities are booked already.
    if today < maturity <= (session := calendars.exchange().on_or_after(today)):
        detail = _("The exchange is closed today, so the maturity must be after %(day)s.")
        raise Refused(LND_12, detail % {"day": session}, field="maturity")
    floating.check_current(agreed.index, today)
    yearly = agreed.rate or (
        floating.Indices().growth(agreed.index or "", agreed.percentage, today, today).yearly_rate
    )
    # A bond's contract may run for decades, at a rate that compounds to no more than a loan's.
    if (1 + yearly / 100) ** (Decimal((maturity - today).days) / 365) > GROWTH_MAX:
        raise Refused(LND_12, _("This rate is too high for so long a term."), field="rate")


def check_dates(
    today: date, grace_date: date, maturity: date, rule: Rule, *, is_bond: bool = False
) -> None:
    if is_bond and maturity <= today:
        raise Refused(rule, _("The maturity must be after today."), field="maturity")
    if not is_bond and not today < maturity <= today + TERM_MAX:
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


def chosen_rate(wanted: Mapping[str, Any], rule: Rule, old: Lent | None = None) -> dict[str, Any]:
    """The rate, the index and the percentage. What a renewal leaves out stays, where it can."""
    if "rate" in wanted:
        if other := next((name for name in modalities.FLOATING if name in wanted), None):
            raise Refused(
                rule, _("Give a rate, or an index and its percentage: not both."), field=other
            )
        return {"rate": wanted["rate"], "index": None, "percentage": None}
    if index := wanted.get("index") or (old and old.index):
        percentage = wanted.get("percentage") or (old and old.percentage) or Decimal(100)
        return {"rate": None, "index": index, "percentage": percentage}
    if "percentage" in wanted:
        raise Refused(rule, _("A percentage needs its index."), field="index")
    return {"rate": old and old.rate, "index": None, "percentage": None}
