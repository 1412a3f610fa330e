"""B3's daily, monthly or yearly quotes: they give instruments and their prices."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from clearing.registry.files import cells, quoted
from clearing.registry.files import cotahist_layout as layout
from clearing.registry.files.cotahist_instruments import (
    Merger,
    Series,
    is_cleared_market,
    series_of,
)
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.faults import bad_line
from marketops.imports.formats import NAMES_REPORTED_MAX, Format, Intake, name_some
from marketops.timekeeping import clock

FIGURES = [
    "quotation_factor",
    "open",
    "high",
    "low",
    "average",
    "close",
    "trades",
    "quantity",
    "volume",
]
STAGED = """
    line int, series int, date date, term_days int, quotation_factor int, open numeric,
    high numeric, low numeric, average numeric, close numeric, trades bigint, quantity bigint,
    volume numeric
"""
REPEATED = """
    SELECT max(line), min(line) FROM staged_quote GROUP BY series, date, term_days
    HAVING count(*) > 1 ORDER BY 1 LIMIT 1
"""
STORE_PRICES = f"""
    INSERT INTO registry_price AS price (instrument_id, date, term_days, {", ".join(FIGURES)})
    SELECT known.id, date, term_days, {", ".join(FIGURES)}
    FROM staged_quote JOIN unnest(%s::bigint[]) WITH ORDINALITY known (id, series) USING (series)
    ORDER BY line
    ON CONFLICT ON CONSTRAINT one_price_per_day DO UPDATE
    SET {", ".join(f"{name} = excluded.{name}" for name in FIGURES)}
    WHERE ({", ".join(f"price.{name}" for name in FIGURES)})
        IS DISTINCT FROM ({", ".join(f"excluded.{name}" for name in FIGURES)})
"""
IN_FILE = """
    SELECT known.id, date, term_days
    FROM staged_quote JOIN unnest(%s::bigint[]) WITH ORDINALITY known (id, series) USING (series)
"""


def load(intake: Intake) -> None:
    numbers: dict[Series, int] = {}
    latest: dict[Series, layout.Quote] = {}
    other_markets: Counter[str] = Counter()

    def rows() -> Iterator[tuple[Any, ...]]:
        for quote in layout.quotes(intake.lines, intake.set_aside):
            series = series_of(quote)
            if series not in latest or latest[series].day < quote.day:
                latest[series] = quote
            if not is_cleared_market(quote):
                other_markets[quote.market] += 1
            number = numbers.setdefault(series, len(numbers) + 1)
            yield (
                quote.line,
                number,
                quote.day,
                quote.term_days,
                *(getattr(quote, name) for name in FIGURES),
            )

    usable = sql.stage("staged_quote", STAGED, rows())
    intake.rows = usable + intake.counts["rows_set_aside"]
    for line, first in sql.rows(REPEATED):
        raise bad_line(line, _("Line %(first)d quotes the same ticker and day.") % {"first": first})
    merger = Merger(latest.values(), clock.business_date(intake.now))
    merger.merge()
    keys = sql.array(merger.found[series].pk for series in numbers)
    written = sql.execute(STORE_PRICES, [keys])
    intake.counts.update(
        instruments_created=merger.created,
        instruments_completed=merger.completed,
        prices_written=written,
        prices_unchanged=usable - written,
    )
    if merger.styled:
        intake.counts["styles_filled"] = merger.styled
    if merger.held:
        note = _(
            "These stay incomplete, since the file gives other terms than their open business goes "
            "by. Import it again once that has settled: %(names)s."
        )
        intake.notes.append(note % {"names": name_some(sorted(merger.held), NAMES_REPORTED_MAX)})
    for market, count in sorted(other_markets.items()):
        note = _(
            "Market %(market)s is not traded here; its %(count)d quotes are kept under the kind "
            "'other'."
        )
        intake.notes.append(note % {"market": market, "count": count})
    quoted.offer_for_listing(intake, IN_FILE, [keys])


Format(
    "cotahist",
    _("B3 COTAHIST quotes"),
    lambda head: layout.is_header(head[0]),
    load,
    encoding=cells.B3_ENCODING,
    has_quotes=True,
)
