"""Whether a derivative's terms fit each other, and its ticker."""

from django.utils.translation import gettext_lazy as _

from clearing.registry import rules, tickers
from clearing.registry.models.instruments import (
    ASSET_KINDS,
    Instrument,
    InstrumentKind,
    OptionRight,
    OptionStyle,
)
from marketops.problems import Invalid, Refused
from marketops.timekeeping.calendars import Calendar

UNDERLYINGS = {
    InstrumentKind.OPTION: (*ASSET_KINDS, InstrumentKind.INDEX, InstrumentKind.FUTURE),
    InstrumentKind.FUTURE: (*ASSET_KINDS, InstrumentKind.INDEX),
    InstrumentKind.FORWARD: ASSET_KINDS,
}


def check_terms(series: Instrument) -> None:
    kinds = UNDERLYINGS.get(InstrumentKind(series.kind))
    if kinds and series.underlying and series.underlying.kind not in kinds:
        raise Invalid(
            _("It cannot be written on an instrument of the kind '%(kind)s'.")
            % {"kind": series.underlying.kind},
            field="underlying",
        )
    if series.kind != InstrumentKind.OPTION:
        return
    if series.style == OptionStyle.AMERICAN and not (
        series.right == OptionRight.CALL and series.is_on_asset
    ):
        raise Refused(
            rules.MKT_50, _("Only a call on a cash asset may be American."), field="style"
        )
    if series.is_on_asset and series.multiplier not in (None, 1):
        raise Invalid(_("An option on a cash asset is for one unit of it."), field="multiplier")
    if tickers.OPTION.fullmatch(series.symbol) and series.right != tickers.right_of(series.symbol):
        detail = _(
            "In %(symbol)s the fifth letter gives the other right: calls are A to L, puts M to X."
        )
        raise Refused(rules.MKT_38, detail % {"symbol": series}, field="right")


def check_expiry(series: Instrument, calendar: Calendar) -> None:
    """For a ticker that is known to be B3's. A venue may date its own series as it likes."""
    symbol, expiry = series.symbol, series.expiry
    assert expiry
    if series.kind == InstrumentKind.FUTURE:
        rule, fits = (
            rules.MKT_29,
            tickers.month_of_future(symbol) in (None, (expiry.year, expiry.month)),
        )
    elif weekly := tickers.weekly_expiry(symbol, expiry.year):
        rule, fits = (
            rules.MKT_39,
            expiry
            in (
                weekly,
                calendar.shift(calendar.on_or_after(weekly), -1)
                if not calendar.is_business_day(weekly)
                else None,
            ),
        )
    else:
        rule, fits = rules.MKT_38, tickers.month_of_option(symbol) in (None, expiry.month)
    if not fits:
        raise Refused(
            rule,
            _("The ticker %(symbol)s gives another expiry than %(expiry)s.")
            % {"symbol": symbol, "expiry": expiry},
            field="expiry",
        )
