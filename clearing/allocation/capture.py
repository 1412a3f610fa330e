"""Capture: one statement turns executions into trades, their two sides and their obligations.

It cannot refuse. Whoever brings executions checks them first with the `check_` functions.
"""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from clearing.allocation import rules, terms
from clearing.registry.models import CLEARED_KINDS, TRANSITORY_TYPES, Instrument
from marketops import sql
from marketops.access.models import Participant, Role
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock


class Execution(NamedTuple):
    """An account that is None, or cannot take the trade, gives way to the capture or error one."""

    instrument_id: int
    venue: str
    number: int
    traded_at: datetime
    price: Decimal
    quantity: int
    buyer_id: int
    seller_id: int
    buy_account_id: int | None = None
    sell_account_id: int | None = None
    buy_order: int | None = None
    sell_order: int | None = None


EXECUTIONS = """
    SELECT * FROM json_to_recordset(%(executions)s) AS given (
        instrument_id bigint, venue text, number bigint, traded_at timestamptz, price numeric,
        quantity bigint, buyer_id bigint, seller_id bigint, buy_account_id bigint,
        sell_account_id bigint, buy_order bigint, sell_order bigint)
"""

# Ids are drawn before any join, so that they follow the executions' order.
CAPTURE = """
    WITH execution AS MATERIALIZED (
        SELECT nextval('allocation_trade_id_seq') AS id, * FROM ({executions}) given
    ), priced AS MATERIALIZED (
        SELECT execution.*, symbol, kind = 'option' AS is_option,
               CASE kind WHEN 'odd_lot' THEN underlying_id ELSE instrument.id END AS asset_id,
               round(price::numeric(40, 20) * quantity * coalesce(multiplier, 1) / quotation_factor,
                   2) AS amount,
               CASE kind WHEN 'option' THEN %(option_settles)s
                   ELSE %(cash_settles)s END AS settlement_date,
               CASE kind WHEN 'option' THEN %(option_closes)s ELSE %(cash_closes)s END AS closes_at
        FROM execution JOIN registry_instrument instrument ON instrument.id = instrument_id
    ), side AS MATERIALIZED (
        SELECT nextval('allocation_allocation_id_seq') AS allocation_id,
               nextval('custody_obligation_id_seq') AS obligation_id, *
        FROM (
            SELECT priced.id AS trade_id, symbol, asset_id, is_option, price, quantity, amount,
                   settlement_date, closes_at, leg.side, leg.sign, leg.participant_id, leg.order_id,
                   coalesce(named.id, fallback.id) AS account_id,
                   coalesce(named.code, fallback.code) AS account_code,
                   coalesce(named.type, fallback.type) = ANY(%(transitory)s) AS waits
            FROM priced
            CROSS JOIN LATERAL (VALUES ('buy', 1, buyer_id, buy_account_id, buy_order),
                                       ('sell', -1, seller_id, sell_account_id, sell_order))
                AS leg (side, sign, participant_id, account_id, order_id)
            LEFT JOIN registry_account named ON named.id = leg.account_id
                AND named.participant_id = leg.participant_id AND named.status = 'active'
            LEFT JOIN registry_account fallback ON fallback.participant_id = leg.participant_id
                AND fallback.type IN ('capture', 'error')
                AND fallback.type = CASE WHEN leg.account_id IS NULL THEN 'capture' ELSE 'error' END
            ORDER BY priced.id, leg.side
        ) ordered
    ), trades AS (
        INSERT INTO allocation_trade (id, instrument_id, venue, number, traded_at, trade_date,
            settlement_date, price, quantity, amount, buyer_id, seller_id, buy_order, sell_order)
        SELECT id, instrument_id, venue, number, traded_at, %(trade_date)s,
            settlement_date, price, quantity, amount, buyer_id, seller_id, buy_order, sell_order
        FROM priced
    ), obligations AS (
        INSERT INTO custody_obligation (id, kind, account_id, settlement_date, asset_id, carteira,
            quantity, amount, source)
        SELECT obligation_id, CASE WHEN is_option THEN 'premium' ELSE 'trade' END, account_id,
            settlement_date, asset_id, CASE WHEN is_option THEN '' ELSE '2101-6' END,
            CASE WHEN is_option THEN 0 ELSE sign * quantity END, -sign * amount, trade_id
        FROM side
    ), allocations AS (
        INSERT INTO allocation_allocation (id, trade_id, side, participant_id, account_id, carteira,
            quantity, live, allocated_at, due_at, closes_at, obligation_id)
        SELECT allocation_id, trade_id, side, participant_id, account_id, '2101-6',
            quantity, true, %(now)s, CASE WHEN waits THEN closes_at END, closes_at, obligation_id
        FROM side
    )
    {report}
"""

EACH_SIDE = {
    "trade": "trade_id",
    "allocation": "allocation_id",
    "order": "order_id",
    "instrument": "symbol",
    "side": "side",
    "price": "price",
    "quantity": "quantity",
    "account": "account_code",
    "settlement_date": "settlement_date",
}
EACH_PARTICIPANT = {
    "sides": "count(*)",
    "first_trade": "min(trade_id)",
    "last_trade": "max(trade_id)",
}


def capture(now: datetime, executions: Sequence[Execution]) -> None:
    """Capture trades, and tell each broker of each of its sides."""
    by_day: dict[date, list[dict[str, Any]]] = {}
    for execution in executions:
        by_day.setdefault(clock.business_date(execution.traded_at), []).append(execution._asdict())
    for day, rows in by_day.items():
        _capture(
            now, day, EXECUTIONS, {"executions": sql.records(rows)}, "trade.captured", EACH_SIDE, ""
        )


def capture_selected(now: datetime, trade_date: date, executions: str) -> None:
    """Capture a day's trades from SQL with `Execution`'s columns, and tell each broker once."""
    _capture(now, trade_date, executions, {}, "trades.captured", EACH_PARTICIPANT, "GROUP BY 1")


def _capture(
    now: datetime,
    trade_date: date,
    executions: str,
    parameters: Mapping[str, Any],
    event: str,
    columns: Mapping[str, str],
    grouping: str,
) -> None:
    cash, option = terms.of_day(trade_date, clock.business_date(now))
    report = f"SELECT participant_id, {', '.join(columns.values())} FROM side {grouping}"
    rows = sql.rows(
        CAPTURE.format(executions=executions, report=report),
        {
            **parameters,
            "now": now,
            "trade_date": trade_date,
            "transitory": [each.value for each in TRANSITORY_TYPES],
            "cash_settles": cash.settlement_date,
            "cash_closes": cash.closes_at,
            "option_settles": option.settlement_date,
            "option_closes": option.closes_at,
        },
    )
    feed.publish_all(
        now, (feed.Event(event, row[0], dict(zip(columns, row[1:], strict=True))) for row in rows)
    )


def check_instrument(instrument: Instrument, day: date) -> None:
    if instrument.kind not in CLEARED_KINDS:
        detail = _("%(symbol)s is of the kind '%(kind)s', which is not cleared here.")
    elif instrument.expiry and instrument.expiry < day:
        detail = _("%(symbol)s expired on %(expiry)s.")
    else:
        return
    names = {"symbol": instrument.symbol, "kind": instrument.kind, "expiry": instrument.expiry}
    raise Refused(rules.ALC_1, detail % names, field="instrument")


def check_broker(participant: Participant, field: str) -> None:
    if not participant.has_role(Role.PNP):
        detail = _("Participant %(code)s is not a PNP, so it cannot trade.")
        raise Refused(rules.ALC_1, detail % {"code": participant.code}, field=field)


def check_time(traded_at: datetime, now: datetime) -> None:
    day = clock.business_date(traded_at)
    if day != clock.business_date(now) or traded_at > now:
        detail = _(
            "A trade of %(time)s cannot be captured at %(now)s: only later on its own day. "
            "For another day's trades, use a sandbox whose clock stands on that day."
        )
        raise Refused(
            rules.ALC_1, detail % {"time": clock.as_text(traded_at), "now": clock.as_text(now)}
        )
    if not calendars.exchange().is_business_day(day):
        raise Refused(rules.ALC_1, _("%(day)s is not a business day.") % {"day": day})
