"""The series that a request asks for, with their tickers and terms, checked but not stored."""

from datetime import date
from decimal import Decimal
from itertools import chain

from clearing.registry import rules as registry_rules
from clearing.registry.domain import delisting, series, symbols, tickers
from clearing.registry.domain.instruments import draft
from clearing.registry.domain.option_classes import Classes
from clearing.registry.domain.products import OPTION_KINDS
from clearing.registry.models import Instrument, InstrumentKind, OptionRight, OptionStyle
from marketops import warnings
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Conflict, Invalid, Refused
from marketops.rules import CATALOGUE
from marketops.timekeeping import calendars
from matching.series.domain import admission
from matching.series.models import SeriesRequest

LABELS = 1000
# What makes two series the same.
TERMS = ("underlying", "right", "strike", "expiry")


def of(request: SeriesRequest, today: date, first_day: date) -> list[Instrument]:
    """The series itself, and then its pair if it is agricultural and lacks one."""
    _check_dates(request, first_day)
    asked = _option(request, request.right, request.symbol, today)
    if not admission.is_agricultural(asked) or admission.has_pair(asked, today):
        return [asked]
    right = OptionRight.PUT if asked.right == OptionRight.CALL else OptionRight.CALL
    return [asked, _option(request, right, tickers.with_right(asked.symbol, right), today)]


def holder_of(symbol: str, today: date) -> Instrument | None:
    """The instrument that has the ticker, unless it has given it up."""
    return symbols.claimants(symbol).exclude(expiry__lt=today).order_by("-live").first()


def _check_dates(request: SeriesRequest, first_day: date) -> None:
    underlying, expiry = request.underlying, request.expiry
    if underlying.delisted_on:
        raise Conflict(delisting.notice(underlying), field="underlying")
    if expiry < first_day:
        detail = _("It would expire before its first day of trading, %(day)s.")
        raise Invalid(detail % {"day": first_day}, field="expiry")
    if not calendars.exchange().is_business_day(expiry):
        raise Invalid(_("%(day)s is not a business day.") % {"day": expiry}, field="expiry")
    if underlying.expiry and underlying.expiry < expiry:
        detail = _("It would outlive %(symbol)s, which expires on %(day)s.")
        raise Invalid(detail % {"symbol": underlying, "day": underlying.expiry}, field="expiry")


def _option(request: SeriesRequest, right: str, symbol: str, today: date) -> Instrument:
    underlying = request.underlying
    option = draft(
        symbol,
        InstrumentKind.OPTION,
        today,
        **{name: getattr(request, name) for name in TERMS} | {"right": right},
        style=request.style or None,
        multiplier=underlying.multiplier,
        round_lot=underlying.round_lot,
        quotation_factor=underlying.quotation_factor,
    )
    if not option.style:
        is_european = option.is_european and not series.must_be_american(option)
        option.style = OptionStyle.EUROPEAN if is_european else OptionStyle.AMERICAN
    option.symbol = symbol or _ticker(option, today)
    _check_terms(option)
    for fault in admission.faults(option, admission.Criteria(today)):
        raise fault
    _check_new(option, today)
    return option


def _ticker(option: Instrument, today: date) -> str:
    assert option.underlying
    assert option.expiry
    assert option.strike
    if coded := Classes().ticker_for(option):
        return coded
    # The digits are a mere label. By custom they are the strike's, or the next that are free.
    start = tickers.option_prefix(option.underlying.symbol, option.right or "", option.expiry.month)
    taken = Instrument.objects.filter(symbol__startswith=start).exclude(expiry__lt=today)
    in_use = set(taken.filter(delisted_on=None).values_list("symbol", flat=True))
    first = int(str(int(option.strike * Decimal(10)))[:3]) or 1
    names = (f"{start}{label}" for label in chain(range(first, LABELS), range(1, first)))
    if free := next((name for name in names if name not in in_use), None):
        return free
    raise Conflict(_("Every ticker of this month is taken."), field="symbol")


def _check_terms(option: Instrument) -> None:
    """What a supervisor would only be warned of refuses a request."""
    with warnings.collected() as found:
        series.check_terms(option)
        series.warn_of_form(option)
        series.TickerCheck(calendars.exchange()).warn_of_terms(option)
    for warning in found:
        rule = CATALOGUE[warning["rule"]]
        field = "style" if rule == registry_rules.MKT_50 else "symbol"
        raise Refused(rule, warning["detail"], field=field)


def _check_new(option: Instrument, today: date) -> None:
    same = {name: getattr(option, name) for name in TERMS}
    for twin in admission.listed(OPTION_KINDS, today).filter(**same):
        if twin.is_european == option.is_european:
            raise Conflict(_("%(symbol)s is already listed.") % {"symbol": twin}, field="strike")
    holder = holder_of(option.symbol, today)
    if holder is None:
        return
    # One that a file has brought in is taken over, if nothing that it says differs.
    differs = any(getattr(holder, name) not in (None, value) for name, value in same.items())
    has_other_style = not holder.incomplete and holder.is_european != option.is_european
    if differs or has_other_style or not holder.is_option or hasattr(holder, "listing"):
        raise Conflict(_("%(symbol)s already exists.") % {"symbol": holder}, field="symbol")
