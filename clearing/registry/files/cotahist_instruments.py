"""The instruments that COTAHIST quotes describe, merged into those already registered."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from typing import Any

from clearing.registry.domain import debt_codes, open_business, symbols, terms, tickers
from clearing.registry.domain.instruments import draft, register
from clearing.registry.domain.products import ASSET_KINDS
from clearing.registry.domain.series import TickerCheck
from clearing.registry.files.cotahist_layout import Quote
from clearing.registry.models import Instrument, InstrumentKind, OptionRight, OptionStyle
from clearing.registry.models.kinds import LARGE_LOT_KINDS, LOT_KINDS
from clearing.registry.rules import MKT_28
from marketops.timekeeping import calendars
from marketops.warnings import warn

Series = tuple[str, date | None]

CASH, ODD_LOT, LARGE_LOT = "010", "020", "021"
RIGHT_BY_MARKET = {"070": OptionRight.CALL, "080": OptionRight.PUT}
KIND_BY_MARKET = {
    ODD_LOT: InstrumentKind.ODD_LOT,
    "030": InstrumentKind.FORWARD,
    **dict.fromkeys(RIGHT_BY_MARKET, InstrumentKind.OPTION),
}
# By the start of the specification; the first that fits.
KIND_BY_SPECIFICATION = {
    "DIR": InstrumentKind.RIGHT,
    "REC": InstrumentKind.RECEIPT,
    "BNS": InstrumentKind.WARRANT,
    "UNT": InstrumentKind.UNIT,
    "DR": InstrumentKind.BDR,
    "CI": InstrumentKind.FUND,
    "FIDC": InstrumentKind.FUND,
    "DEB": InstrumentKind.DEBENTURE,
}
ETF_BDI = "14"
# The file gives no lots. These kinds trade one by one, and the rest by the hundred.
SOLD_SINGLY = (InstrumentKind.ETF, InstrumentKind.FUND, InstrumentKind.BDR)
# An option's short name is its root, of four characters or more, and then E if it is European.
EUROPEAN_NAME = re.compile(r"[A-Z0-9]{4,}E(FM)?\b")
COMPLETED = [
    "kind",
    "name",
    "isin",
    "quotation_factor",
    "underlying",
    "right",
    "style",
    "strike",
    "expiry",
    "minimum_lot",
    "incomplete",
]


def series_of(quote: Quote) -> Series:
    return quote.symbol, None if quote.market in (CASH, ODD_LOT) else quote.expiry


def is_cleared_market(quote: Quote) -> bool:
    return quote.market == CASH or _derived_kind(quote) != InstrumentKind.OTHER


def _derived_kind(quote: Quote) -> InstrumentKind:
    """The three large lots share one market, and only the ticker tells them apart."""
    if quote.market == LARGE_LOT and (kind := tickers.kind_of(quote.symbol)) in LARGE_LOT_KINDS:
        return kind
    return KIND_BY_MARKET.get(quote.market, InstrumentKind.OTHER)


class Merger:
    def __init__(self, quotes: Collection[Quote], today: date) -> None:
        """`quotes` holds one quote of each series."""
        self.quotes = quotes
        self.today = today
        self.created = self.completed = self.styled = 0
        # Incomplete instruments that the file contradicts, left alone because they have open
        # business.
        self.held: list[str] = []
        self.found: dict[Series, Instrument] = {}
        self._known: dict[str, list[Instrument]] = defaultdict(list)
        names = {quote.symbol for quote in quotes} | {_implied_symbol(quote) for quote in quotes}
        # Of two series with one code and expiry, the one that is not delisted comes first.
        stored = Instrument.objects.filter(symbol__in=names).order_by("-delisted_on", "pk")
        for instrument in stored.select_related("underlying"):
            self._known[instrument.symbol].append(instrument)

    def merge(self) -> None:
        """Assets first, so that the rest can refer to them."""
        cash = [quote for quote in self.quotes if quote.market == CASH]
        rest = [quote for quote in self.quotes if quote.market != CASH]
        self._store((quote, _asset(quote, quote.symbol, self.today)) for quote in cash)
        implied = {_implied_symbol(quote): quote for quote in rest}
        self._store(
            (quote, _asset(quote, symbol, self.today))
            for symbol, quote in implied.items()
            if symbol and (symbol, None) not in self.found
        )
        assets = Instrument.objects.filter(kind__in=ASSET_KINDS, live=True).exclude(isin="")
        by_isin = {asset.isin: asset for asset in assets}
        by_isin |= {quote.isin: self.found[series_of(quote)] for quote in cash if quote.isin}
        self._store(
            (
                quote,
                _derived(
                    quote,
                    self.found.get((_implied_symbol(quote), None)) or by_isin.get(quote.isin),
                    self.today,
                ),
            )
            for quote in rest
        )

    def _store(self, described: Iterable[tuple[Quote, Instrument]]) -> None:
        new, incomplete, styled = [], [], []
        for quote, fresh in described:
            series = fresh.symbol, fresh.expiry
            known = self._same_series(quote, fresh)
            if known is None:
                new.append(fresh)
            elif known.incomplete:
                fresh.style = known.style or fresh.style
                fresh.minimum_lot = known.minimum_lot or fresh.minimum_lot
                incomplete.append((known, fresh))
            elif fresh.style and not known.style and known.right == fresh.right:
                known.style = fresh.style
                styled.append(known)
            self.found[series] = known or fresh
        bound = open_business.bound_by(
            {
                known.pk
                for known, fresh in incomplete
                if terms.replaced(known, {name: getattr(fresh, name) for name in COMPLETED})
            }
        )
        self.held += [known.symbol for known, _fresh in incomplete if known.pk in bound]
        changed = [
            known
            for known, fresh in incomplete
            if known.pk not in bound and _complete(known, fresh)
        ]
        register(new, self.today)
        Instrument.objects.bulk_create(
            [*changed, *styled],
            update_conflicts=True,
            update_fields=COMPLETED,
            unique_fields=["id"],
            batch_size=2000,
        )
        symbols.elect_live({each.symbol for each in changed}, self.today)
        check = TickerCheck(calendars.exchange())
        for instrument in (*new, *changed):
            check.warn_of_terms(instrument)
        self.created += len(new)
        self.completed += len(changed)
        self.styled += len(styled)

    def _same_series(self, quote: Quote, fresh: Instrument) -> Instrument | None:
        candidates = self._known[fresh.symbol]
        for known in candidates:
            if known.expiry == fresh.expiry or (fresh.expiry is None and known.live):
                return known
        for known in candidates:
            if (
                known.incomplete
                and known.expiry is None
                and _was_listed(quote, known.registered_on)
            ):
                return known
        return None


def _was_listed(quote: Quote, day: date) -> bool:
    """Whether the quoted series had its ticker on that day. B3 reuses a ticker every year."""
    if quote.expiry is None or quote.expiry < day:
        return False
    return quote.day <= day + timedelta(days=7) or quote.expiry < day + timedelta(days=330)


def _complete(known: Instrument, fresh: Instrument) -> bool:
    columns = [f"{name}_id" if name == "underlying" else name for name in COMPLETED]
    differences = {
        name: getattr(fresh, name)
        for name in columns
        if getattr(known, name) != getattr(fresh, name)
    }
    for name, value in differences.items():
        setattr(known, name, value)
    return bool(differences)


def _is_index(quote: Quote) -> bool:
    return quote.isin[6:9] == "IND"


def _implied_symbol(quote: Quote) -> str:
    """The underlying's symbol, where the file may have no row for it: a lot's, or an index."""
    if _derived_kind(quote) in LOT_KINDS:
        return quote.symbol[:-1]
    return quote.isin[2:6] if quote.market in RIGHT_BY_MARKET and _is_index(quote) else ""


def _common(quote: Quote) -> dict[str, Any]:
    name = " ".join([quote.name, *quote.specification.split()[:1]])
    return {"name": name, "isin": quote.isin, "quotation_factor": quote.quotation_factor}


def _asset(quote: Quote, symbol: str, today: date) -> Instrument:
    if _is_index(quote):
        return draft(symbol, InstrumentKind.INDEX, today, isin=quote.isin)
    kinds = (
        kind
        for start, kind in KIND_BY_SPECIFICATION.items()
        if quote.specification.startswith(start)
    )
    kind = next(kinds, InstrumentKind.SHARE)
    if kind == InstrumentKind.FUND and quote.bdi == ETF_BDI:
        kind = InstrumentKind.ETF
    if tickers.DEBT.fullmatch(symbol):
        kind = tickers.kind_of(symbol)
        if kind == InstrumentKind.OTHER:
            warn(MKT_28, debt_codes.why_barred(symbol))
    lot = {"round_lot": 1} if kind in SOLD_SINGLY else {}
    return draft(symbol, kind, today, **_common(quote), **lot)


def _style(quote: Quote) -> OptionStyle:
    """Only a call on a cash asset can be American, whatever its name."""
    may_be_american = RIGHT_BY_MARKET[quote.market] == OptionRight.CALL and not _is_index(quote)
    is_american = may_be_american and not EUROPEAN_NAME.match(quote.name)
    return OptionStyle.AMERICAN if is_american else OptionStyle.EUROPEAN


def _derived(quote: Quote, underlying: Instrument | None, today: date) -> Instrument:
    """Exercises, auctions and markets that B3 adds later are kept as `other`, for their prices."""
    kind = _derived_kind(quote)
    terms = _common(quote) | {"underlying": underlying, "expiry": series_of(quote)[1]}
    if kind == InstrumentKind.OPTION:
        terms |= {"right": RIGHT_BY_MARKET[quote.market], "strike": quote.strike}
        terms["style"] = _style(quote)
    if _is_index(quote):
        terms["round_lot"] = 1
    incomplete = underlying is None and kind != InstrumentKind.OTHER
    return draft(quote.symbol, kind, today, incomplete=incomplete, **terms)
