"""A venue's day as a COTAHIST file."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.http import HttpResponse

from clearing.registry.domain.products import FUTURE_KINDS
from clearing.registry.files import cotahist_layout as layout
from clearing.registry.models import Instrument, InstrumentKind, OptionRight, ShareClass
from clearing.registry.models.kinds import LARGE_LOT_KINDS
from marketops.db.columns import ZERO
from marketops.problems import Conflict
from marketops.venue.name import NAME, venue_name
from matching.bulletin import queries
from matching.models import Venue

# The market's and the bulletin's codes, by kind and right. As at B3, futures are not in the file.
CODES: dict[tuple[str, str | None], tuple[str, str]] = {
    (InstrumentKind.ODD_LOT, None): ("020", "96"),
    **{(kind, None): ("021", "93") for kind in LARGE_LOT_KINDS},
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
# The bulletin's code for an option on an index, or its exercise, by the market's.
INDEX_CODES = {"070": "74", "080": "75", "012": "32", "013": "33"}
BDR_CODES = {"DRN": "34", "DR1": "35", "DR2": "35", "DR3": "35", "DRE": "36"}
CLASSES: dict[str | None, str] = {
    ShareClass.PREFERRED: "PN",
    ShareClass.PREFERRED_A: "PNA",
    ShareClass.PREFERRED_B: "PNB",
    ShareClass.PREFERRED_C: "PNC",
    ShareClass.PREFERRED_D: "PND",
    ShareClass.BDR_I: "DR1",
    ShareClass.BDR_II: "DR2",
    ShareClass.BDR_III: "DR3",
}
# What a right or a receipt is for.
SUBSCRIBED: dict[str | None, str] = {ShareClass.COMMON: " ORD", ShareClass.PREFERRED: " PRE"}
# An imported asset's name ends in its specification.
NAME_AND_SPECIFICATION = re.compile(
    r"(.+) (ON|PN[A-H]?|UNT|DR[N123E]|CI[AB]?|FIDC|TPR|CPA|DIR|REC|BNS|DEB)"
)
FIGURES = ("term_days", "open", "high", "low", "average", "close", "trades", "quantity", "volume")


def response(venue: str, day: date) -> HttpResponse:
    lines = queries.whole_day(venue, day)
    rows = Instrument.objects.select_related("underlying").exclude(kind__in=FUTURE_KINDS)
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
        text = layout.write(day, _origin(venue), quotes)
    except ValueError as error:
        raise Conflict(str(error)) from error
    headers = {"Content-Disposition": f'attachment; filename="COTAHIST_D{day:%d%m%Y}.TXT"'}
    return HttpResponse(text, "text/plain; charset=us-ascii", headers=headers)


def _origin(rulebook: str) -> str:
    """The venue's name. One that has none goes by its rulebook's, as B3's own files do."""
    if (name := venue_name()) != NAME.default:
        return name
    return "BOVESPA" if rulebook == Venue.B3 else rulebook


def _quote(
    day: date, instrument: Instrument, terms: Instrument, line: Mapping[str, Any]
) -> layout.Quote:
    """An exercise has the `terms` of its series."""
    market, bdi = CODES.get((instrument.kind, terms.right), ROUND_LOTS)
    asset = instrument if market == ROUND_LOTS[0] else instrument.underlying or instrument
    name, specification = _name_and_specification(asset)
    figures = {figure: line[figure] for figure in FIGURES}
    on_index = bool(terms.right) and asset.kind == InstrumentKind.INDEX
    if terms.right:
        name, figures["term_days"] = asset.symbol[:4] + "E" * terms.is_european, 0
    if on_index:
        bdi, specification = INDEX_CODES[market], asset.symbol[:3]
    elif market == ROUND_LOTS[0]:
        bdi = BDR_CODES.get(specification, bdi)
    return layout.Quote(
        line=0,
        day=day,
        bdi=bdi,
        symbol=instrument.symbol,
        market=market,
        name=name,
        specification=specification,
        strike=terms.strike or ZERO,
        expiry=terms.expiry if terms.right else None,
        quotation_factor=instrument.quotation_factor,
        isin=instrument.isin or asset.isin,
        on_index=on_index,
        **figures,
    )


def _name_and_specification(asset: Instrument) -> tuple[str, str]:
    imported = NAME_AND_SPECIFICATION.fullmatch(asset.name) if asset.isin else None
    usual = SPECIFICATIONS.get(asset.kind, "ON")
    if asset.kind in (InstrumentKind.SHARE, InstrumentKind.BDR):
        usual = CLASSES.get(asset.share_class, usual)
    name, specification = imported.groups() if imported else (asset.name or asset.symbol, usual)
    if asset.kind in (InstrumentKind.RIGHT, InstrumentKind.RECEIPT):
        specification += SUBSCRIBED.get(asset.share_class, "")
    return name, specification + " *" * (asset.quotation_factor > 1)
