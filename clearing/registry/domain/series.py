"""Whether a derivative's terms fit each other, and its ticker."""

import re
from calendar import FRIDAY
from dataclasses import dataclass, field
from datetime import date, timedelta
from statistics import mode

from clearing.registry import rules
from clearing.registry.domain import tickers
from clearing.registry.domain.option_classes import Classes
from clearing.registry.domain.products import ASSET_KINDS, FUTURE_KINDS
from clearing.registry.models import Contract, Instrument, InstrumentKind, OptionRight, OptionStyle
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Invalid, Refused
from marketops.rules import Rule
from marketops.timekeeping.calendars import Calendar
from marketops.warnings import warn

# By the kind of position that a derivative makes.
UNDERLYINGS: dict[str | None, tuple[str, ...]] = {
    InstrumentKind.OPTION: (*ASSET_KINDS, InstrumentKind.INDEX, *FUTURE_KINDS),
    InstrumentKind.FUTURE: (*ASSET_KINDS, InstrumentKind.INDEX),
    InstrumentKind.FORWARD: ASSET_KINDS,
}
MONTHLY_EXPIRIES_SEEN = 12
OTHER_RIGHT = _(
    "In %(symbol)s the fifth letter gives the other right: calls are A to L, puts M to X."
)


def check_terms(series: Instrument) -> None:
    kinds = UNDERLYINGS.get(series.product.position)
    if kinds and series.underlying and series.underlying.kind not in kinds:
        raise Invalid(
            _("It cannot be written on an instrument of the kind '%(kind)s'.")
            % {"kind": series.underlying.kind},
            field="underlying",
        )
    if not series.is_option:
        return
    if must_be_american(series):
        if series.is_european:
            detail = _("An option on %(symbol)s should be American.")
            warn(rules.MKT_50, detail % {"symbol": series.underlying})
    elif series.style == OptionStyle.AMERICAN and not (
        series.right == OptionRight.CALL and series.is_on_asset
    ):
        detail = _(
            "Only a call on a cash asset, or an option on ISP or on an agricultural future, may be "
            "American."
        )
        raise Refused(rules.MKT_50, detail, field="style")
    if series.is_on_asset and series.multiplier not in (None, 1):
        raise Invalid(_("An option on a cash asset is for one unit of it."), field="multiplier")
    if _has_other_right(series):
        raise Refused(rules.MKT_38, OTHER_RIGHT % {"symbol": series}, field="right")


def contract_of(option: Instrument) -> Contract | None:
    """That of the future which it is on. One entered without a contract goes by its ticker."""
    future = option.underlying
    if not (future and future.is_future):
        return None
    return future.contract or Contract.objects.filter(code=future.symbol[:-3]).first()


def must_be_american(option: Instrument) -> bool:
    contract = contract_of(option)
    return bool(contract and contract.has_american_options)


def check_expiry(series: Instrument, calendar: Calendar) -> None:
    """For a ticker that is known to be B3's. A venue may date its own series as it likes."""
    if rule := TickerCheck(calendar).rule_against_expiry(series):
        raise Refused(rule, _other_expiry(series), field="expiry")
    for misfit in Classes().misfits(series) if series.is_option else ():
        warn(rules.MKT_40, misfit)


def _other_expiry(series: Instrument) -> str:
    detail = _("The ticker %(symbol)s gives another expiry than %(expiry)s.")
    return detail % {"symbol": series, "expiry": series.expiry}


def _has_other_right(option: Instrument) -> bool:
    is_readable = tickers.OPTION.fullmatch(option.symbol)
    return bool(is_readable and option.right != tickers.right_of(option.symbol))


@dataclass
class TickerCheck:
    """Compares any number of series with what their tickers say of them."""

    calendar: Calendar
    _monthly_days: dict[int | None, str] = field(default_factory=dict)
    _classes: Classes = field(default_factory=Classes)

    def warn_of_terms(self, series: Instrument) -> None:
        if series.kind == InstrumentKind.OPTION and _has_other_right(series):
            warn(rules.MKT_38, OTHER_RIGHT % {"symbol": series})
        if rule := self.rule_against_expiry(series):
            warn(rule, _other_expiry(series))
        for misfit in self._classes.misfits(series) if series.is_option else ():
            warn(rules.MKT_40, misfit)

    def rule_against_expiry(self, series: Instrument) -> Rule | None:
        symbol, expiry = series.symbol, series.expiry
        if expiry and series.kind == InstrumentKind.FUTURE:
            fits = tickers.month_of_future(symbol) in (None, (expiry.year, expiry.month))
            return None if fits else rules.MKT_29
        option = series.kind == InstrumentKind.OPTION and tickers.OPTION.fullmatch(symbol)
        if not (expiry and option):
            return None
        if not option[2]:
            return None if tickers.month_of_option(symbol) == expiry.month else rules.MKT_38
        monthly = self._monthly_day(series) if option[2] == "W" else ""
        # A holiday brings the expiry forward, from the first of January into the year before.
        for year in (expiry.year, expiry.year + 1):
            day = tickers.weekly_expiry(symbol, year, monthly)
            if day and expiry in (day, self._on_or_before(day)):
                return None
        return rules.MKT_39

    def _on_or_before(self, day: date) -> date:
        return day if self.calendar.is_business_day(day) else self.calendar.shift(day, -1)

    def _monthly_day(self, weekly: Instrument) -> str:
        """The letter of the weekday on which its underlying's latest monthly series expire."""
        if (key := weekly.underlying_id) not in self._monthly_days:
            expiries = Instrument.objects.filter(
                kind=InstrumentKind.OPTION,
                underlying=key,
                expiry__isnull=False,
                symbol__regex=rf"^{tickers.ISSUER}[A-X][0-9]+$",
            ).dates("expiry", "day", "DESC")[:MONTHLY_EXPIRIES_SEEN]
            # Skips an expiry on the eve of a holiday, which may have been brought forward.
            days = [
                "ABCDEFG"[day.weekday()]
                for day in expiries
                if day.weekday() == FRIDAY or self.calendar.is_business_day(day + timedelta(1))
            ]
            self._monthly_days[key] = mode(days) if days else tickers.MONTHLY_WEEKDAY
        return self._monthly_days[key]


def warn_of_form(series: Instrument) -> None:
    """Checks a ticker that somebody typed. Tickers from B3's own files are trusted."""
    symbol, underlying = series.symbol, series.underlying
    if series.kind == InstrumentKind.FUTURE:
        rule, lengths = rules.MKT_29, (8,) if series.is_on_asset else (6,) if underlying else (6, 8)
        fits = bool(tickers.DATED.fullmatch(symbol)) and len(symbol) in lengths
        detail = _(
            "%(symbol)s is not a future's ticker: three characters, or a stock's four and its "
            "type, then the month's letter and two digits of the year."
        )
    elif series.kind == InstrumentKind.OPTION and underlying:
        if Classes().is_on_spot(series):
            return
        if underlying.is_future:
            rule, fits = rules.MKT_40, bool(tickers.read_option(symbol))
            detail = _(
                "%(symbol)s is not the ticker of an option on a future: three characters, the "
                "month's letter, two digits of the year, C or P, and six digits of the strike."
            )
        elif re.fullmatch(rf"{tickers.ISSUER}[A-X][0-9]{{1,3}}[A-Z][0-9]*", symbol):
            rule, fits = rules.MKT_39, bool(tickers.OPTION.fullmatch(symbol))
            detail = _(
                "%(symbol)s is not a weekly's ticker, which ends in A to E or W, then 1 to 5."
            )
        else:
            rule = rules.MKT_38
            fits = bool(re.fullmatch(rf"{tickers.ISSUER}[A-X][0-9]{{1,3}}", symbol))
            detail = _(
                "%(symbol)s is not an option's ticker: four characters, a letter from A to X, "
                "then one to three digits."
            )
    else:
        return
    if not fits:
        warn(rule, detail % {"symbol": symbol})
    elif underlying and series.is_on_asset and symbol[:4] != underlying.symbol[:4]:
        detail = _("The ticker %(symbol)s does not start as its underlying, %(underlying)s, does.")
        warn(
            rules.MKT_29 if rule == rules.MKT_29 else rules.MKT_38,
            detail % {"symbol": symbol, "underlying": underlying},
        )
