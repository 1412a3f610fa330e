"""An outside venue's trades, staged from a file: their checks, and their capture."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from django.db import connection
from django_stubs_ext import StrOrPromise

from clearing.allocation.domain import capture, instrument_status
from clearing.allocation.domain.eligibility import SQL_NEEDS_NO_CHECK, Eligibility
from clearing.allocation.models import OUTSIDE_VENUE
from clearing.registry.domain import contracts
from clearing.registry.domain.directory import Directory
from clearing.registry.domain.size_limits import Headroom, units_of
from clearing.registry.files import cells
from clearing.registry.models import Instrument
from marketops.access.files import create_placeholders
from marketops.access.models import Participant
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.faults import LISTED_MAX, BadRows, Faults
from marketops.imports.formats import Intake, name_some
from marketops.inputs import quoted
from marketops.problems import Invalid
from marketops.timekeeping import clock

STAGED = """
    line int, symbol text, trade_date date, number bigint, traded_at timestamptz, price numeric,
    quantity bigint, buyer text, seller text, cancelled boolean, buy_account text, sell_account text
"""
NUMBER = r"[0-9]{1,18}"
PRICE = r"-?[0-9]{1,9}(?:\.[0-9]{1,6})?"
QUANTITY = r"0{0,9}[1-9][0-9]{0,11}"

REPEATED = f"""
    SELECT max(line), min(line) FROM staged_trade GROUP BY trade_date, symbol, number, cancelled
    HAVING count(*) > 1 ORDER BY 1 LIMIT {LISTED_MAX}
"""
# A cancellation may stand alone, or beside the trade that it cancels.
MARK_CANCELLED = """
    UPDATE staged_trade SET cancelled = true WHERE NOT cancelled AND (trade_date, symbol, number)
        IN (SELECT trade_date, symbol, number FROM staged_trade WHERE cancelled)
"""
IS_CAPTURED_AS = f"""
    trade.venue = '{OUTSIDE_VENUE}' AND instrument.id = trade.instrument_id
    AND (trade.trade_date, instrument.symbol, trade.number) = (staged.trade_date, staged.symbol,
        staged.number)
"""
CONTRADICTED = f"""
    SELECT line
    FROM staged_trade staged, allocation_trade trade, registry_instrument instrument,
        access_participant buyer, access_participant seller
    WHERE {IS_CAPTURED_AS} AND buyer.id = buyer_id AND seller.id = seller_id AND NOT cancelled
      AND (trade.price, trade.quantity, buyer.code, seller.code)
       <> (staged.price, staged.quantity, staged.buyer, staged.seller)
    ORDER BY line LIMIT {LISTED_MAX}
"""
STILL_STANDING = f"""
    SELECT max(line), trade.id
    FROM staged_trade staged, allocation_trade trade, registry_instrument instrument
    WHERE {IS_CAPTURED_AS} AND cancelled AND cancelled_at IS NULL
    GROUP BY 2 ORDER BY 1 LIMIT {LISTED_MAX}
"""
# A file with no trade of today is another day's, and is refused whole.
DROP_OTHER_DAYS = """
    WITH dropped AS (
        DELETE FROM staged_trade WHERE trade_date <> %(today)s
            AND EXISTS (SELECT FROM staged_trade WHERE trade_date = %(today)s AND NOT cancelled)
        RETURNING line, trade_date
    ) SELECT * FROM dropped ORDER BY line
"""
DROP_CAPTURED = f"""
    DELETE FROM staged_trade staged USING allocation_trade trade, registry_instrument instrument
    WHERE {IS_CAPTURED_AS}
"""
EXECUTIONS = f"""
    SELECT instrument.id AS instrument_id, '{OUTSIDE_VENUE}' AS venue, staged.number, traded_at,
           price, quantity, buyer.id AS buyer_id, seller.id AS seller_id,
           buying.id AS buy_account_id, selling.id AS sell_account_id,
           NULL::bigint AS buy_order, NULL::bigint AS sell_order,
           NULL::text AS buy_access, NULL::text AS sell_access
    FROM staged_trade staged
    JOIN registry_instrument instrument ON instrument.symbol = staged.symbol AND live
    JOIN access_participant buyer ON buyer.code = staged.buyer
    JOIN access_participant seller ON seller.code = staged.seller
    LEFT JOIN registry_account buying ON buying.code = buy_account
    LEFT JOIN registry_account selling ON selling.code = sell_account
    WHERE {{among}} ORDER BY traded_at, staged.symbol, staged.number
"""

TOTALS = "SELECT symbol, sum(quantity), sum(quantity * abs(price)) FROM staged_trade GROUP BY 1"
DOUBTFUL_PRICES = """
    SELECT min(line), instrument.id, price FROM staged_trade
    JOIN registry_instrument instrument USING (symbol)
    LEFT JOIN registry_contract contract ON contract.id = contract_id
    WHERE live AND NOT cancelled AND (price <= 0 OR quotation <> 'price')
    GROUP BY 2, 3 ORDER BY 1
"""
UNKNOWN_ACCOUNTS = f"""
    SELECT line, side, code FROM staged_trade,
        LATERAL (VALUES ('buy_account', buy_account), ('sell_account', sell_account))
        named (side, code)
    WHERE code IS NOT NULL
      AND NOT EXISTS (SELECT FROM registry_account WHERE code = named.code AND opened)
    ORDER BY line LIMIT {LISTED_MAX}
"""
FIRST_NAMED = f"""
    SELECT DISTINCT ON (name) line, place, name
    FROM staged_trade, LATERAL (VALUES {{places}}) named (place, name)
    WHERE name = ANY(%s) ORDER BY name, line LIMIT {LISTED_MAX}
"""

BOTH_PLAIN = f"{SQL_NEEDS_NO_CHECK.format('buying')} AND {SQL_NEEDS_NO_CHECK.format('selling')}"
ROWS_AT_A_TIME = 5000


def load(intake: Intake, records: Iterable[Sequence[Any]]) -> None:
    """Each record has the columns of `STAGED`."""
    today = clock.business_date(intake.now)
    intake.rows = sql.stage("staged_trade", STAGED, records) + intake.counts["rows_set_aside"]
    for line, day in sql.rows(DROP_OTHER_DAYS, {"today": today}):
        intake.set_aside(line, _("It is a trade of another day, %(day)s.") % {"day": day})
    for line, first in sql.rows(REPEATED):
        detail = _("Line %(first)d has the same symbol and trade number.") % {"first": first}
        intake.faults.add(line, "number", detail)
    sql.execute(MARK_CANCELLED)
    for line in sql.column(CONTRADICTED):
        intake.faults.add(line, None, _("This trade was already captured, with other details."))
    for line, trade in sql.rows(STILL_STANDING):
        cause = _(
            "The venue cancelled this trade, which is captured here as trade %(trade)d. Cancel "
            "that under Trade corrections, then import the file again."
        )
        intake.faults.add(line, None, cause % {"trade": trade})
    for line, side, code in sql.rows(UNKNOWN_ACCOUNTS):
        intake.faults.add(line, side, _("There is no account %(code)s.") % {"code": code})
    _find_bad_prices(intake, today)
    intake.faults.check()
    cancelled = sql.execute("DELETE FROM staged_trade WHERE cancelled")
    known = sql.execute(DROP_CAPTURED)
    fresh = intake.rows - cancelled - known - intake.counts["rows_set_aside"]
    if fresh:
        for traded_at in sql.rows("SELECT min(traded_at), max(traded_at) FROM staged_trade")[0]:
            capture.check_time(traded_at, intake.now)
        _check_participants(intake)
        instruments = _check_instruments(intake, today)
        _check_size(instruments, fresh)
        _capture(intake, today, instruments, fresh)
    intake.counts.update(
        trades_captured=fresh, trades_already_captured=known, cancelled_rows_skipped=cancelled
    )


def check_cells(
    intake: Intake, line: int, row: Mapping[str, str], patterns: Mapping[str, str]
) -> bool:
    wrong = [name for name, each in patterns.items() if not re.fullmatch(each, row.get(name, ""))]
    for name in wrong:
        detail = _("%(text)s is not valid.") if name in row else _("This cell may not be empty.")
        intake.faults.add(line, name, str(detail) % {"text": quoted(row.get(name, ""))})
    return not wrong


def _check_participants(intake: Intake) -> None:
    codes = {
        code
        for (code,) in sql.rows(
            "SELECT buyer FROM staged_trade UNION SELECT seller FROM staged_trade"
        )
    }
    known = Participant.objects.filter(code__in=codes)
    for participant in known:
        capture.check_outside_broker(participant, "file")
    unknown = sorted(
        codes - {participant.code for participant in known}, key=lambda code: code.zfill(10)
    )
    if unknown and not intake.create_missing:
        sentence = _("Unknown participants: %(names)s.")
        raise _unknown(intake, sentence, unknown, "('buyer', buyer), ('seller', seller)")
    create_placeholders(intake, unknown)


def _check_instruments(intake: Intake, today: date) -> list[Instrument]:
    symbols = {symbol for (symbol,) in sql.rows("SELECT DISTINCT symbol FROM staged_trade")}
    live = Instrument.objects.filter(symbol__in=symbols, live=True)
    # A ticker whose series has expired counts as unknown: B3 reuses it for a new series.
    unknown = sorted(symbols - set(live.exclude(expiry__lt=today).values_list("symbol", flat=True)))
    if unknown and not intake.create_missing:
        sentence = _("Unknown or expired instruments: %(names)s.")
        raise _unknown(intake, sentence, unknown, "('instrument', symbol)")
    cells.create_instruments(intake, unknown)
    if unknown:
        _find_bad_prices(intake, today)
        intake.faults.check()
    instruments = list(live.select_related("underlying", "contract"))
    for instrument in instruments:
        capture.check_outside_instrument(instrument, today)
    instrument_status.check_open(instruments, intake.now, "file")
    return instruments


def _find_bad_prices(intake: Intake, today: date) -> None:
    """In the instruments that are known so far."""
    doubtful = sql.rows(DOUBTFUL_PRICES)
    known = Instrument.objects.select_related("contract").in_bulk({row[1] for row in doubtful})
    for line, key, price in doubtful:
        try:
            contracts.check_price(known[key], price, today)
        except Invalid as invalid:
            intake.faults.add(line, "price", invalid.detail)


def _check_size(instruments: Iterable[Instrument], count: int) -> None:
    sizes = {each.symbol: units_of(each, 1) for each in instruments}
    totals = [(sizes[symbol], quantity, value) for symbol, quantity, value in sql.rows(TOTALS)]
    units = sum(size * quantity for size, quantity, _value in totals)
    worth = sum(size * value for size, _quantity, value in totals)
    Headroom().take_units(units, worth, entries=count, field="file")


def _unknown(intake: Intake, sentence: StrOrPromise, names: list[str], places: str) -> BadRows:
    """Each name is reported at the first row that has it."""
    faults = Faults(gives_up=False, titles=intake.faults.titles)
    for line, column, name in sql.rows(FIRST_NAMED.format(places=places), [names]):
        faults.add(line, column, sentence % {"names": name})
    advice = _("Register them first, or have the import add them (--create-missing).")
    return BadRows(faults, f"{sentence % {'names': name_some(names)}} {advice}")


def _capture(intake: Intake, today: date, instruments: Iterable[Instrument], count: int) -> None:
    """Trades that no check could divert go in one statement, and the others through the checks."""
    is_watched = Eligibility(Directory()).is_watched
    watched = sql.array(each.pk for each in instruments if is_watched(each))
    unchecked = f"""{BOTH_PLAIN} AND (
        instrument.id <> ALL('{watched}'::bigint[]) OR coalesce(buying.id, selling.id) IS NULL)"""
    if count == capture.capture_selected(intake.now, today, EXECUTIONS.format(among=unchecked)):
        return
    with connection.chunked_cursor() as cursor:
        cursor.execute(EXECUTIONS.format(among=f"NOT ({unchecked})"))
        while rows := cursor.fetchmany(ROWS_AT_A_TIME):
            capture.capture(intake.now, [capture.Execution(*row) for row in rows])
