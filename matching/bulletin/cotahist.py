"""A venue's day as a COTAHIST file."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.http import HttpResponse

from clearing.registry.files import cotahist_layout as layout
from clearing.registry.models import Instrument, InstrumentKind, OptionRight
from marketops.columns import ZERO
from marketops.problems import Conflict
from matching.bulletin import queries

# The market's and the bulletin's codes, by kind and right. As at B3, futures are not in the file.
CODES: dict[tuple[str, str | None], tuple[str, str]] = {
    (InstrumentKind.ODD_LOT, None): ("020", "96"),
    (InstrumentKind.FORWARD, None): ("030", "62"),
    (InstrumentKind.OPTION, OptionRight.CALL): ("070", "78"),
    (InstrumentKind.OPTION, OptionRight.PUT): ("080", "82"),
    (InstrumentKind.EXERCISE, OptionRight.CALL): ("012", "38"),
    (InstrumentKind.EXERCISE, OptionRight.PUT): ("013", "42"),
    (InstrumentKind.ETF, None): ("010", "14"),
    (InstrumentKind.FUND, None): ("010", "12"),
    (InstrumentKind.RIGHT, None): ("010", "10"),
    (InstrumentKind.RECEIPT, None): ("010", "10"),
    (InstrumentKind.WARRANT, None): ("010", "22"),
}
ROUND_LOTS = ("010", "02")
SPECIFICATIONS: dict[str, str] = {
    InstrumentKind.RIGHT: "DIR",
    InstrumentKind.RECEIPT: "REC",
    InstrumentKind.WARRANT: "BNS",
    InstrumentKind.UNIT: "UNT",
    InstrumentKind.BDR: "DRN",
    InstrumentKind.ETF: "CI",
    InstrumentKind.FUND: "CI",
    InstrumentKind.DEBENTURE: "DEB",
    InstrumentKind.INDEX: "IND",
}
FIGURES = ("term_days", "open", "high", "low", "average", "close", "trades", "quantity", "volume")


def response(venue: str, day: date) -> HttpResponse:
    lines = queries.whole_day(venue, day)
    rows = Instrument.objects.select_related("underlying").exclude(kind=InstrumentKind.FUTURE)
    instruments = rows.in_bulk({line["instrument_id"] for line in lines})
    series = {
        f"{each.symbol}E": each
        for each in rows.filter(
            kind=InstrumentKind.OPTION, expiry__in={each.expiry for each in instruments.values()}
        )
    }
    quotes = [
        _quote(day, instrument, series.get(instrument.symbol, instrument), line)
        for line in lines
        if (instrument := instruments.get(line["instrument_id"]))
    ]
    try:
        text = layout.write(day, venue.upper(), quotes)
    except ValueError as error:
        raise Conflict(str(error)) from error
    headers = {"Content-Disposition": f'attachment; filename="COTAHIST_D{day:%d%m%Y}.TXT"'}
    return HttpResponse(text, "text/plain; charset=us-ascii", headers=headers)


def _quote(
    day: date, instrument: Instrument, terms: Instrument, line: Mapping[str, Any]
) -> layout.Quote:
    """An exercise has the `terms` of its series."""
    market, bdi = CODES.get((instrument.kind, terms.right), ROUND_LOTS)
    asset = instrument if market == ROUND_LOTS[0] else instrument.underlying or instrument
    usual = "PN" if (asset.share_class or "").startswith("preferred") else "ON"
    return layout.Quote(
        line=0,
        day=day,
        bdi=bdi,
        symbol=instrument.symbol,
        market=market,
        name=asset.name or asset.symbol,
        specification=SPECIFICATIONS.get(asset.kind, usual),
        strike=terms.strike or ZERO,
        expiry=terms.expiry if terms.right else None,
        quotation_factor=instrument.quotation_factor,
        isin=instrument.isin or asset.isin,
        **{name: line[name] for name in FIGURES},
    )
