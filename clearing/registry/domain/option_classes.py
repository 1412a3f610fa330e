"""Options on futures and on spot: their class, and what their tickers say of them."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property

from clearing.registry.domain import tickers
from clearing.registry.models import (
    Contract,
    ExerciseKind,
    Instrument,
    InstrumentKind,
    OptionClass,
)
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import PRICE_PLACES, decimal_text
from marketops.problems import Invalid

STORE_READ = """
    UPDATE registry_instrument instrument
    SET kind = 'option', round_lot = 1, "right" = read.side, strike = read.strike,
        underlying_id = read.underlying, multiplier = read.multiplier
    FROM json_to_recordset(%s)
        AS read (id bigint, side text, strike numeric, underlying bigint, multiplier numeric)
    WHERE instrument.id = read.id
"""


class Classes:
    """Reads the table once, for any number of series."""

    @cached_property
    def by_root(self) -> dict[str, OptionClass]:
        return OptionClass.objects.in_bulk(field_name="root")

    def of(self, option: Instrument) -> OptionClass | None:
        if ticker := tickers.read_option(option.symbol):
            return self.by_root.get(ticker.root)
        return self.by_root.get(_root_of(option.underlying)) if option.underlying else None

    def exercise_of(self, option: Instrument) -> str:
        ticker, own = tickers.read_option(option.symbol), self.of(option)
        if ticker and ticker.hour is not None:
            return ExerciseKind.CONTINUOUS
        return own.exercise if own else ExerciseKind.USUAL

    def is_on_spot(self, option: Instrument) -> bool:
        """Whether its ticker is in a future's style, of a class written on this index or asset."""
        own = tickers.read_option(option.symbol) and self.of(option)
        return bool(own and option.underlying and own.underlying_root == option.underlying.symbol)

    def ticker_for(self, option: Instrument) -> str | None:
        """None for an option on a share or an equity index, whose ticker has another form."""
        underlying, own = option.underlying, self.of(option)
        assert underlying
        assert option.strike
        assert option.expiry
        root = _root_of(underlying)
        if not (underlying.is_future or (own and len(root) == tickers.ROOT_LENGTH)):
            return None
        most = 10**tickers.STRIKE_DIGITS
        digits = option.strike.scaleb(
            own.strike_places if own else 2 * (option.strike < most / 100)
        )
        if digits % 1 or digits >= most:
            detail = _("%(strike)s does not fit the six digits of this class's tickers.")
            raise Invalid(detail % {"strike": decimal_text(option.strike)}, field="strike")
        # An agricultural option bears its future's month, though it may expire before that.
        month = tickers.month_of_future(underlying.symbol) if option.is_agricultural else None
        year, month_number = month or (option.expiry.year, option.expiry.month)
        return tickers.write_option(root, year, month_number, option.right or "", int(digits))

    def misfits(self, option: Instrument) -> Iterator[str]:
        """Where such a ticker and the terms that are known disagree."""
        if not (ticker := tickers.read_option(option.symbol)):
            return
        own, underlying = self.of(option), option.underlying
        names = {"symbol": option, "underlying": underlying, "expiry": option.expiry}
        # A discrete-exercise option's letter tells an ordinary meeting from an extraordinary one.
        is_discrete = own and own.exercise == ExerciseKind.DISCRETE
        if option.right not in (None, ticker.right) and not is_discrete:
            yield _("The ticker %(symbol)s gives the other right: C is a call, P a put.") % names
        places = [own.strike_places] if own else range(PRICE_PLACES + 1)
        if option.strike and all(option.strike.scaleb(each) != ticker.strike for each in places):
            detail = _("The ticker %(symbol)s gives another strike than %(strike)s.")
            yield detail % {"symbol": option, "strike": decimal_text(option.strike)}
        if option.expiry and not _expires_then(ticker, option.expiry, underlying):
            yield _("The ticker %(symbol)s gives another expiry than %(expiry)s.") % names
        root = own.underlying_root if own else ticker.root
        if underlying and underlying.is_future and not _root_of(underlying).startswith(root):
            yield _("The ticker %(symbol)s is not that of an option on %(underlying)s.") % names


def _root_of(underlying: Instrument) -> str:
    if not underlying.is_future:
        return underlying.symbol
    code = underlying.contract.code if underlying.contract else underlying.symbol
    return code[: tickers.ROOT_LENGTH]


def _expires_then(
    ticker: tickers.OptionTicker, expiry: date, underlying: Instrument | None
) -> bool:
    month = ticker.year, ticker.month
    if ticker.day:
        return (*month, ticker.day) == (expiry.year, expiry.month, expiry.day)
    of_future = tickers.month_of_future(underlying.symbol) if underlying else None
    return month in ((expiry.year, expiry.month), of_future)


def read_tickers(unknown: Collection[Instrument]) -> None:
    """Stored instruments that are known only by such a ticker become options, still incomplete.

    Only a known class is read: volatility trades have tickers of the same form.
    """
    classes = Classes()
    found = [
        (each, ticker, own)
        for each in unknown
        if (ticker := tickers.read_option(each.symbol)) and (own := classes.of(each))
    ]
    if not found:
        return
    futures = Instrument.objects.filter(
        kind=InstrumentKind.FUTURE,
        live=True,
        symbol__in={ticker.future for _each, ticker, _own in found},
    )
    by_symbol = dict(futures.values_list("symbol", "pk"))
    multipliers = dict(Contract.objects.values_list("code", "multiplier"))
    rows = (
        {
            "id": each.pk,
            "side": None if own.exercise == ExerciseKind.DISCRETE else ticker.right,
            "strike": Decimal(ticker.strike).scaleb(-own.strike_places) or None,
            "underlying": by_symbol.get(ticker.future),
            "multiplier": multipliers.get(own.underlying_root),
        }
        for each, ticker, own in found
    )
    sql.execute(STORE_READ, [sql.records(rows)])
