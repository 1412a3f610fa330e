"""A day's prices from a B3 file that names each instrument by its ticker alone."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any

from clearing.registry import hooks
from clearing.registry.domain import maturities, tickers
from clearing.registry.domain.products import FUTURE_KINDS
from clearing.registry.files import cells
from clearing.registry.files.quoted import offer_for_listing
from clearing.registry.models import InstrumentKind, Price
from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.imports.formats import NAMES_REPORTED_MAX, Intake, name_some
from marketops.imports.tables import Row
from marketops.inputs import quoted
from marketops.timekeeping import clock

PRICE, COUNT = r"-?[0-9]{1,9}(\.[0-9]{1,12})?", r"[0-9]{1,18}"
# By ISO 20022's tags, which both files use, in the order of `STAGED`.
PATTERNS = {
    "TckrSymb": tickers.SYMBOL,
    "RptDt": r"(19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}",
    "DaysToSttlm": r"[0-9]{1,4}",
    "FrstPric": PRICE,
    "MaxPric": PRICE,
    "MinPric": PRICE,
    "TradAvrgPric": PRICE,
    "LastPric": PRICE,
    "AdjstdQt": PRICE,
    "AdjstdQtTax": PRICE,
    "TradQty": COUNT,
    "FinInstrmQty": COUNT,
    "NtlFinVol": r"-?[0-9]{1,20}(\.[0-9]{1,12})?",
}
PRICES = [name for name, pattern in PATTERNS.items() if pattern == PRICE]
TOO_LARGE = re.compile(r"-?[1-9][0-9]{9,30}(\.[0-9]{1,12})?").fullmatch
REAIS = "BRL"
# A future is priced in points, whatever the currency that they are worth.
PRICED_IN_POINTS = (*FUTURE_KINDS, InstrumentKind.OTHER)
FITS = {name: re.compile(pattern).fullmatch for name, pattern in PATTERNS.items()}
STAGED = """
    line int, symbol text, date date, term_days int, open numeric, high numeric, low numeric,
    average numeric, close numeric, settlement numeric, settlement_rate numeric, trades bigint,
    quantity bigint, volume numeric
"""
REPEATED = """
    SELECT max(line), min(line) FROM staged_price GROUP BY symbol, date, term_days
    HAVING count(*) > 1 ORDER BY 1
"""
# An option's ticker is used again; the series that had it on a day is the next to expire.
HOLDER = """
    SELECT id, quotation_factor FROM registry_instrument
    WHERE symbol = staged.symbol AND (expiry IS NULL OR kind <> 'option'
        OR expiry BETWEEN staged.date AND staged.date + interval '3 years')
    ORDER BY expiry < staged.date IS TRUE, delisted_on < staged.date IS TRUE, expiry,
        registered_on > staged.date, id DESC LIMIT 1
"""
# An after-hours report bears the next day's date, and repeats the settlement of the file's own.
AFTER_HOURS = """
    UPDATE staged_price late SET settlement = NULL, settlement_rate = NULL
    WHERE close IS NOT NULL
      AND date > (SELECT mode() WITHIN GROUP (ORDER BY date) FROM staged_price)
      AND (symbol, settlement) IN (
        SELECT symbol, settlement FROM staged_price GROUP BY 1, 2 HAVING count(*) > 1)
"""
UNKNOWN = f"SELECT DISTINCT symbol FROM staged_price staged WHERE NOT EXISTS ({HOLDER})"
FIGURES = [
    "open",
    "high",
    "low",
    "average",
    "close",
    "settlement",
    "settlement_rate",
    "trades",
    "quantity",
    "volume",
]
# What a file lacks is kept as it was. A contract that did not trade closes at its settlement.
UPDATED = ", ".join(
    f"CASE WHEN excluded.trades IS NULL AND price.trades > 0 THEN price.{name} "
    f"ELSE excluded.{name} END"
    if name in ("average", "close")
    else f"coalesce(excluded.{name}, price.{name})"
    for name in FIGURES
)
STORE = f"""
    INSERT INTO registry_price AS price
        (instrument_id, date, term_days, quotation_factor, {", ".join(FIGURES)})
    SELECT holder.id, date, term_days, quotation_factor, open, high, low,
           coalesce(average, close, settlement_rate, settlement),
           coalesce(close, settlement_rate, settlement), settlement, settlement_rate,
           trades, quantity, volume
    FROM staged_price staged, LATERAL ({HOLDER}) holder ORDER BY line
    ON CONFLICT ON CONSTRAINT one_price_per_day DO UPDATE
    SET ({", ".join(FIGURES)}, venue) = ({UPDATED}, NULL)
    WHERE ({", ".join(f"price.{name}" for name in FIGURES)}, price.venue)
        IS DISTINCT FROM ({UPDATED}, NULL)
"""
IN_FILE = f"SELECT holder.id, date, term_days FROM staged_price staged, LATERAL ({HOLDER}) holder"


def load(intake: Intake, reports: Iterable[Row]) -> None:
    today = clock.business_date(intake.now)
    completed = maturities.complete_unused(today)
    priced = sql.stage("staged_price", STAGED, _priced(intake, reports, maturities.SignedTickers()))
    for line, first in sql.rows(REPEATED):
        detail = _("Line %(first)d quotes the same ticker and day.") % {"first": first}
        intake.faults.add(line, "TckrSymb", detail)
    intake.faults.check()
    sql.execute(AFTER_HOURS)
    cells.create_instruments(intake, sql.column(UNKNOWN))
    if completed:
        names = (each.symbol for each in completed)
        intake.report_created("maturities_completed", _("Given their contract's terms:"), names)
    # Without this, a new data set's planner would look for each ticker in the whole table.
    sql.execute("ANALYZE (SKIP_LOCKED) registry_instrument")
    written = sql.execute(STORE)
    intake.counts.update(prices_written=written, prices_unchanged=priced - written)
    hooks.settlement_rates_entered.send(Price, now=intake.now)
    offer_for_listing(intake, IN_FILE)


def _priced(
    intake: Intake, reports: Iterable[Row], signed: Container[str]
) -> Iterator[tuple[Any, ...]]:
    foreign = []
    for line, report in reports:
        intake.rows += 1
        if not (_is_of_use(intake, line, report) and _is_sound(intake, line, report)):
            continue
        intake.counts["last_prices"] += "LastPric" in report
        intake.counts["settlement_prices"] += "AdjstdQt" in report
        if report["TckrSymb"] in signed and report.keys() & {"LastPric", "AdjstdQtTax"}:
            yield line, *map(report.get, PATTERNS)
            continue
        report.pop("AdjstdQtTax", None)
        # Other spreads and rates may be zero or negative, and nothing can be valued at that.
        prices = {
            name
            for name in ("LastPric", "TradAvrgPric", "AdjstdQt")
            if re.match(r"[0.]*[1-9]", report.get(name, ""))
        }
        dropped = report.keys() & {"LastPric", "TradAvrgPric", "AdjstdQt"} - prices
        if prices - {"TradAvrgPric"}:
            kept = {"TckrSymb", "RptDt", *prices} if dropped else report.keys()
            yield line, *(report[name] if name in kept else None for name in PATTERNS)
            if report.get("Ccy", REAIS) != REAIS:
                foreign.append(f"{report['TckrSymb']} ({report['Ccy']})")
        else:
            intake.counts["prices_not_above_zero" if dropped else "rows_without_price"] += 1
    if foreign:
        note = _("These contracts are quoted in another currency, and kept as quoted: %(names)s.")
        intake.notes.append(note % {"names": name_some(sorted(foreign), NAMES_REPORTED_MAX)})


def _is_of_use(intake: Intake, line: int, report: Mapping[str, str]) -> bool:
    symbol, currency = report.get("TckrSymb", ""), report.get("Ccy", REAIS)
    if not cells.is_usable_ticker(intake, line, symbol):
        return False
    if currency != REAIS and tickers.kind_of(symbol) not in PRICED_IN_POINTS:
        intake.set_aside(line, cells.not_in_reais(symbol, currency))
        return False
    if large := [report[name] for name in PRICES if TOO_LARGE(report.get(name, ""))]:
        intake.set_aside(line, _("The price %(price)s is too large.") % {"price": large[0]})
    return not large


def _is_sound(intake: Intake, line: int, report: Mapping[str, str]) -> bool:
    given = {"TckrSymb": "", "RptDt": "", **report}
    wrong = [name for name, fits in FITS.items() if name in given and not fits(given[name])]
    for name in wrong:
        intake.faults.add(line, name, _("%(text)s is not valid.") % {"text": quoted(given[name])})
    return not wrong
