"""An outside venue's trades, staged from a file: their checks, and their capture."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.db import connection
from django.utils.translation import gettext_lazy as _

from clearing.allocation import capture
from clearing.allocation.models import OUTSIDE_VENUE
from clearing.registry.models import Instrument
from clearing.registry.services.instruments import create_from_tickers
from marketops import sql
from marketops.access.files import create_placeholders
from marketops.access.models import Participant
from marketops.imports.formats import Intake, bad_line, name_some
from marketops.problems import Invalid
from marketops.timekeeping import clock

STAGED = """
    line int, symbol text, trade_date date, number bigint, traded_at timestamptz, price numeric,
    quantity bigint, buyer text, seller text, cancelled boolean, buy_account text, sell_account text
"""

REPEATED = """
    SELECT max(line), min(line) FROM staged_trade GROUP BY trade_date, symbol, number, cancelled
    HAVING count(*) > 1 ORDER BY 1 LIMIT 1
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
    SELECT min(line)
    FROM staged_trade staged, allocation_trade trade, registry_instrument instrument,
        access_participant buyer, access_participant seller
    WHERE {IS_CAPTURED_AS} AND buyer.id = buyer_id AND seller.id = seller_id
      AND (trade.price, trade.quantity, buyer.code, seller.code, false)
       <> (staged.price, staged.quantity, staged.buyer, staged.seller, cancelled)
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

UNKNOWN_ACCOUNT = """
    SELECT line, code FROM staged_trade, LATERAL (VALUES (buy_account), (sell_account)) named (code)
    WHERE code IS NOT NULL AND NOT EXISTS (SELECT FROM registry_account WHERE code = named.code)
    ORDER BY line LIMIT 1
"""

# Any other account may refuse the trade, give it up or gather it, and is looked at trade by trade.
PLAIN = """({0}.id IS NULL OR {0}.type = 'normal' AND {0}.status = 'active'
    AND {0}.barred_markets = '{{}}' AND {0}.barred_assets = '{{}}' AND {0}.id NOT IN (
        SELECT from_account_id FROM registry_link WHERE type = 'give_up' AND status = 'active'))"""
BOTH_PLAIN = f"{PLAIN.format('buying')} AND {PLAIN.format('selling')}"
ROWS_AT_A_TIME = 5000


def load(intake: Intake, records: Iterable[Sequence[Any]]) -> None:
    """Each record has the columns of `STAGED`."""
    intake.rows = sql.stage("staged_trade", STAGED, records)
    for line, first in sql.rows(REPEATED):
        raise bad_line(
            line, _("Line %(first)d has the same symbol and trade number.") % {"first": first}
        )
    sql.execute(MARK_CANCELLED)
    if line := sql.value(CONTRADICTED):
        raise bad_line(line, _("This trade was already captured, with other details."))
    cancelled = sql.execute("DELETE FROM staged_trade WHERE cancelled")
    known = sql.execute(DROP_CAPTURED)
    fresh = intake.rows - cancelled - known
    if fresh:
        today = clock.business_date(intake.now)
        for traded_at in sql.rows("SELECT min(traded_at), max(traded_at) FROM staged_trade")[0]:
            capture.check_time(traded_at, intake.now)
        _check_participants(intake)
        _check_instruments(intake, today)
        _capture(intake, today)
    intake.counts.update(
        trades_captured=fresh, trades_already_captured=known, cancelled_rows_skipped=cancelled
    )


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
    unknown = sorted(codes - {participant.code for participant in known}, key=int)
    if unknown and not intake.create_missing:
        raise _unknown(_("Unknown participants: %(names)s.") % {"names": name_some(unknown)})
    create_placeholders(intake, unknown)


def _check_instruments(intake: Intake, today: date) -> None:
    symbols = {symbol for (symbol,) in sql.rows("SELECT DISTINCT symbol FROM staged_trade")}
    live = Instrument.objects.filter(symbol__in=symbols, live=True)
    # A ticker whose series has expired now stands for a new one.
    unknown = sorted(symbols - set(live.exclude(expiry__lt=today).values_list("symbol", flat=True)))
    if unknown and not intake.create_missing:
        raise _unknown(
            _("Unknown or expired instruments: %(names)s.") % {"names": name_some(unknown)}
        )
    created = [instrument.symbol for instrument in create_from_tickers(unknown, today)]
    intake.report_created(
        "instruments_created", _("Added from their tickers, as incomplete:"), created
    )
    for instrument in live.all():
        capture.check_outside_instrument(instrument, today)


def _unknown(sentence: str) -> Invalid:
    advice = _("Register them first, or have the import add them (--create-missing).")
    return Invalid(f"{sentence} {advice}", field="file")


def _capture(intake: Intake, today: date) -> None:
    for line, code in sql.rows(UNKNOWN_ACCOUNT):
        raise bad_line(line, _("There is no account %(code)s.") % {"code": code})
    capture.capture_selected(intake.now, today, EXECUTIONS.format(among=BOTH_PLAIN))
    with connection.chunked_cursor() as cursor:
        cursor.execute(EXECUTIONS.format(among=f"NOT ({BOTH_PLAIN})"))
        while rows := cursor.fetchmany(ROWS_AT_A_TIME):
            capture.capture(intake.now, [capture.Execution(*row) for row in rows])
