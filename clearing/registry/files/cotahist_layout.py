"""The fixed-width records of B3's COTAHIST, read into quotes and written from them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clearing.registry.domain import tickers
from clearing.registry.files import cells
from marketops.i18n.messages import gettext as _
from marketops.imports.faults import bad_line
from marketops.imports.formats import between_header_and_trailer
from marketops.imports.reading import Line
from marketops.inputs import quoted
from marketops.money import PRICE_DIGITS, PRICE_PLACES

RECORD_LENGTH = 245
NO_EXPIRY = "99991231"
TRADES_MAX = 99_999
REAIS = "R$"


class Quote(NamedTuple):
    line: int
    day: date
    bdi: str
    symbol: str
    market: str
    name: str
    specification: str
    term_days: int | None
    open: Decimal
    high: Decimal
    low: Decimal
    average: Decimal
    close: Decimal
    trades: int
    quantity: int
    volume: Decimal
    strike: Decimal
    expiry: date | None
    quotation_factor: int
    isin: str
    # An index option's strike is written a second time, in points.
    on_index: bool = False


class UnusableError(ValueError):
    """A record that is sound, but of no use here."""


def is_header(text: str) -> bool:
    return text.startswith("00COTAHIST")


def quotes(
    lines: Iterator[Line], set_aside: Callable[[int, str], None] | None = None
) -> Iterator[Quote]:
    """Calls `set_aside` for each unusable record. Without it, such a record refuses the file."""
    for number, text, _in_workbook in between_header_and_trailer(
        lines, is_header, _count_in_trailer
    ):
        try:
            yield _quote(number, text.rstrip())
        except ValueError as error:
            if not (set_aside and isinstance(error, UnusableError)):
                raise bad_line(number, str(error)) from error
            set_aside(number, str(error))


def write(day: date, origin: str, written: Sequence[Quote]) -> str:
    """Raises ValueError, with the cause, for a quote that its columns cannot hold."""
    frame = f"COTAHIST.{day:%Y}{_capitals(origin):<8.8}{day:%Y%m%d}"
    lines = [f"00{frame}", *map(_record, written), f"99{frame}{len(written) + 2:011}"]
    return "".join(f"{line:<{RECORD_LENGTH}}\r\n" for line in lines)


def _capitals(text: str) -> str:
    return re.sub(r"[^ -~]", "", unicodedata.normalize("NFKD", text)).upper()


def _record(quote: Quote) -> str:
    """Prices are cut to the cent. Best bid and ask are not kept, and go as zero."""
    prices = (quote.open, quote.high, quote.low, quote.average, quote.close, 0, 0)
    name = _capitals(quote.name)
    term = "" if quote.term_days is None else f"{quote.term_days:03}"
    expiry = f"{quote.expiry:%Y%m%d}" if quote.expiry else NO_EXPIRY
    points = int(quote.strike * 10**6) if quote.on_index else 0
    text = (
        f"01{quote.day:%Y%m%d}{quote.bdi}{quote.symbol:<12}{quote.market}{name:<12.12}"
        f"{quote.specification:<10}{term:<3}R$  "
        + "".join(f"{int(price * 100):013}" for price in prices)
        + f"{min(quote.trades, TRADES_MAX):05}{quote.quantity:018}{int(quote.volume * 100):018}"
        f"{int(quote.strike * 100):013}0{expiry}{quote.quotation_factor:07}{points:013}"
        f"{quote.isin:<12}100"
    )
    if len(text) != RECORD_LENGTH:
        detail = _("%(symbol)s has a ticker or a figure that is too long for COTAHIST.")
        raise ValueError(detail % {"symbol": quote.symbol})
    return text


def _count_in_trailer(text: str) -> int | None:
    trailer = re.match(r"99COTAHIST.{21}([0-9]{11})", text)
    return int(trailer[1]) if trailer else None


def _quote(number: int, text: str) -> Quote:
    if len(text) != RECORD_LENGTH or not text.startswith("01"):
        detail = _(
            "A quote starts with 01 and has 245 characters; this has %(count)d. Is the file cut "
            "short?"
        )
        raise ValueError(detail % {"count": len(text)})
    symbol = text[12:24].strip()
    if (currency := text[52:56].strip()) != REAIS:
        raise UnusableError(cells.not_in_reais(symbol, currency))
    if not re.fullmatch(tickers.SYMBOL, symbol):
        raise UnusableError(cells.not_a_ticker(symbol))
    quote = Quote(
        line=number,
        day=_date(text, 3),
        bdi=text[10:12],
        symbol=symbol,
        market=text[24:27],
        name=text[27:39].strip(),
        specification=text[39:49].strip(),
        term_days=(_whole(text, 50, 52) or None) if text[49:52].strip() else None,
        open=_price(text, 57),
        high=_price(text, 70),
        low=_price(text, 83),
        average=_price(text, 96),
        close=_price(text, 109),
        trades=_whole(text, 148, 152),
        quantity=_whole(text, 153, 170),
        volume=Decimal(_whole(text, 171, 188)).scaleb(-2),
        strike=_price(text, 189),
        expiry=None if text[202:210] == NO_EXPIRY else _date(text, 203),
        quotation_factor=_whole(text, 211, 217),
        isin=text[230:242].strip(),
    )
    if not quote.quotation_factor:
        raise UnusableError(_("The quotation factor is zero."))
    return quote


def _whole(text: str, first: int, last: int) -> int:
    """Positions count from 1 and include the last, as in B3's own layout."""
    digits = text[first - 1 : last]
    if not (digits.isascii() and digits.isdigit()):
        detail = _("Positions %(first)d to %(last)d should be digits, not %(text)s.")
        raise ValueError(detail % {"first": first, "last": last, "text": quoted(digits)})
    return int(digits)


def _price(text: str, first: int) -> Decimal:
    price = Decimal(_whole(text, first, first + 12)).scaleb(-2)
    if price >= 10 ** (PRICE_DIGITS - PRICE_PLACES):
        raise UnusableError(_("The price %(price)s is too large.") % {"price": price})
    return price


def _date(text: str, first: int) -> date:
    digits = text[first - 1 : first + 7]
    try:
        return date.fromisoformat(digits)
    except ValueError:
        raise ValueError(_("%(text)s is not a date.") % {"text": quoted(digits)}) from None
