"""Storing what the engine did, a few set-based statements for a whole batch."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from clearing.allocation.domain.capture import Execution, capture
from clearing.allocation.models import Access, Trade
from marketops.db import bulk_json, compiled_queries, sql
from marketops.db.prepared import Prepared
from marketops.records import feed
from marketops.timekeeping import clock
from matching import engine
from matching.domain import organised_otc, units
from matching.domain.rulebooks import RULEBOOKS, OpenBook, weekly_venues
from matching.engine.orders import HIDDEN, OPEN
from matching.loop import families, hidden_orders, market_data
from matching.models import Means, Phase, TradingConnection

REPORTED = (
    "id",
    "client_order_id",
    "status",
    "price",
    "quantity",
    "filled_quantity",
    "open_quantity",
    "rule",
    "connection_id",
    "mass_cancel_id",
)
EVENT_FIELDS = (
    *(name.removesuffix("_id") if name != "client_order_id" else name for name in REPORTED),
    "instrument",
)
UNKNOWN = object()
# A failover discards orders without a report.
UNREPORTED_RULE = "TRD-71"
REPORT = f"""
    RETURNING stored.participant_id, {", ".join(f"stored.{name}" for name in REPORTED)},
        (SELECT symbol FROM registry_instrument WHERE id = stored.instrument_id)
"""

STAMP_COMMANDS = Prepared("""
    UPDATE matching_command command
    SET sequence = stamp.sequence, at = coalesce(at, %s), refusal = stamp.refusal,
        turn = stamp.turn, hidden_before = stamp.hidden_before
    FROM json_to_recordset(%s) AS stamp (id bigint, sequence bigint, refusal jsonb, turn bigint,
        hidden_before bigint)
    WHERE command.id = stamp.id
""")
REJECT_ORDERS = Prepared(f"""
    UPDATE matching_order stored SET status = 'rejected', rule = refused.rule, updated_at = %s
    FROM json_to_recordset(%s) AS refused (id bigint, rule text) WHERE stored.id = refused.id
    {REPORT}
""")
UPDATE_ORDERS = Prepared(f"""
    UPDATE matching_order stored
    SET status = changed.status, price = changed.price * 0.000001,
        stop_price = changed.stop * 0.000001, quantity = changed.quantity,
        time_in_force = changed.validity, expires_on = changed.expires,
        display_quantity = nullif(changed.display, 0), filled_quantity = changed.filled,
        open_quantity = coalesce(changed.open, 0), shown_quantity = coalesce(changed.shown, 0),
        place = changed.place, priority = changed.priority, stated_at = changed.stated,
        rule = changed.rule, mass_cancel_id = changed.mass_cancel, updated_at = %s,
        improvement_ticks = nullif(changed.ticks, 0)
    FROM json_to_recordset(%s) AS changed (id bigint, status text, price bigint, stop bigint,
        quantity bigint, validity text, expires date, display bigint, filled bigint, open bigint,
        shown bigint, place text, priority bigint, stated bigint, rule text, mass_cancel bigint,
        ticks int)
    WHERE stored.id = changed.id
    {REPORT}
""")
UPDATE_LISTINGS = Prepared("""
    UPDATE matching_listing listing
    SET sequence = book.sequence, state = book.state, last_price = book.last_price,
        phase = book.phase, reference_price = book.reference, debut = book.debut,
        due_at = book.due_at, engine_state = listing.engine_state || book.engine_state,
        turn = book.turn, hidden_commands = book.hidden_commands
    FROM json_to_recordset(%s) AS book (id bigint, sequence bigint, state text, last_price numeric,
        phase text, reference numeric, debut boolean, due_at timestamptz, engine_state jsonb,
        turn bigint, hidden_commands bigint)
    WHERE listing.id = book.id
""")
STORE_SNAPSHOTS = Prepared("""
    INSERT INTO matching_snapshot (engine_version, listing_id, date, sequence, book)
    SELECT %s::int, * FROM jsonb_to_recordset(%s::jsonb)
        AS taken (listing bigint, date date, sequence bigint, book jsonb)
""")


SPONSORED = compiled_queries.rows(
    lambda: TradingConnection.objects.filter(means=Means.SPONSORED).values_list(
        "connection", "co_located"
    )
)


class Stamp(NamedTuple):
    command_id: int
    sequence: int
    refusal: dict[str, Any] | None
    orders_entered: Sequence[Mapping[str, Any]]
    turn: int | None = None
    hidden_before: int | None = 0


def store_stamps(now: datetime, stamps: Sequence[Stamp]) -> None:
    rows = (
        {
            "id": stamp.command_id,
            "sequence": stamp.sequence,
            "refusal": stamp.refusal,
            "turn": stamp.turn,
            "hidden_before": stamp.hidden_before,
        }
        for stamp in stamps
    )
    sql.execute(STAMP_COMMANDS, [now, sql.records(rows)])
    rejected = [
        {"id": order["id"], "rule": stamp.refusal["rule"]}
        for stamp in stamps
        if stamp.refusal
        for order in stamp.orders_entered
    ]
    _write_orders(REJECT_ORDERS, now, rejected)


def snapshot_of(source: OpenBook, day: str) -> str:
    """As JSON at once, since the book is about to change."""
    row = {"listing": source.listing_id, "date": day, "sequence": source.sequence}
    return bulk_json.dumps({**row, "book": source.book.as_json()}, str)


def store_snapshots(snapshots: Sequence[str]) -> None:
    if snapshots:
        sql.execute(STORE_SNAPSHOTS, [engine.VERSION, f"[{','.join(snapshots)}]"])


def store_books(now: datetime, books: Collection[OpenBook]) -> None:
    _write_orders(UPDATE_ORDERS, now, [row for each in books for row in _changed_orders(each)])
    access = direct_access() if any(each.book.fills for each in books) else {}
    daily = [each for each in books if RULEBOOKS[each.venue].is_daily]
    outright = [each for each in daily if not each.book.session.terms.legs]
    netted = [each for each in outright if not each.settles_gross]
    capture(now, [execution for each in netted for execution in _executions(each, access)])
    for each in outright:
        if each.settles_gross:
            organised_otc.settle_gross(now, list(_executions(each, access)))
    families.store_trades(now, [each for each in daily if each.book.session.terms.legs], access)
    for each in daily:
        _mark_after_market(each)
    hidden_orders.mark_rlp_trades(netted)
    for venue in weekly_venues():
        if its_books := [each for each in books if each.venue == venue]:
            RULEBOOKS[venue].store(now, its_books)
    sql.execute(UPDATE_LISTINGS, [sql.records(map(_listing, books))])
    market_data.store(now, books)
    for each in books:
        each.book.forget_news()


def _write_orders(statement: str, now: datetime, rows: list[dict[str, Any]]) -> None:
    if not rows:
        return
    events = []
    for participant, *values in sql.rows(statement, [now, sql.records(rows)]):
        data = dict(zip(EVENT_FIELDS, values, strict=True))
        if data["rule"] != UNREPORTED_RULE:
            events.append(
                feed.Event(f"order.{data['status']}", participant, data, data["connection"])
            )
    feed.publish_all(now, events)


def _changed_orders(source: OpenBook) -> Iterator[dict[str, Any]]:
    origin, is_hidden = source.book.origin, source.book.profile.is_hidden
    for order in source.book.changed.values():
        row = {
            "id": order.id,
            "status": order.status,
            "price": order.price - origin if order.price else None,
            "stop": order.stop_price - origin if order.stop_price else None,
            "quantity": order.quantity,
            "validity": order.time_in_force,
            "expires": order.expires_on,
            "display": order.display_quantity,
            "filled": order.filled,
            "priority": order.priority,
            "stated": order.stated_at,
            "ticks": order.improvement_ticks,
        }
        if order.status == OPEN:
            place = HIDDEN if is_hidden else order.place
            yield {**row, "open": order.left, "shown": order.shown, "place": place}
        else:
            yield {**row, "rule": order.rule, "mass_cancel": order.mass_cancel}


def direct_access() -> dict[int | None, str]:
    """By connection, for those that are in an investor's hands."""
    return {
        key: Access.CO_LOCATION if is_co_located else Access.DIRECT
        for key, is_co_located in SPONSORED()
    }


def _executions(source: OpenBook, access: Mapping[int | None, str]) -> Iterator[Execution]:
    for fill in source.book.fills:
        yield Execution(
            instrument_id=source.instrument_id,
            venue=source.venue,
            number=fill.number,
            traded_at=units.to_instant(fill.time),
            price=units.to_price(fill.price),
            quantity=fill.quantity,
            buyer_id=fill.buy.participant,
            seller_id=fill.sell.participant,
            buy_account_id=fill.buy.account,
            sell_account_id=fill.sell.account,
            buy_order=fill.buy.id,
            sell_order=fill.sell.id,
            buy_access=access.get(fill.buy.connection),
            sell_access=access.get(fill.sell.connection),
            # A sponsored connection is a client's own program.
            buy_session=fill.buy.connection if fill.buy.connection in access else None,
            sell_session=fill.sell.connection if fill.sell.connection in access else None,
            trade_date=date.fromisoformat(fill.date) if fill.date else None,
        )


def _mark_after_market(source: OpenBook) -> None:
    late = [fill for fill in source.book.fills if fill.after_market]
    if late:
        Trade.objects.filter(
            instrument=source.instrument_id,
            venue=source.venue,
            trade_date=clock.business_date(units.to_instant(late[0].time)),
            number__in=sql.among(fill.number for fill in late),
        ).update(after_market=True)


def _listing(source: OpenBook) -> dict[str, Any]:
    session = source.book.session
    return {
        "id": source.listing_id,
        "sequence": source.sequence,
        "turn": source.turn,
        "hidden_commands": source.hidden_commands,
        "state": session.state,
        "phase": Phase.AFTER_HOURS
        if session.phase == Phase.AFTER_MARKET and session.terms.after_hours
        else session.phase,
        "reference": units.to_price(session.reference),
        "debut": bool(session.first_trade and session.first_trade[0] == "debut"),
        "last_price": units.optional_price(session.last_price),
        "due_at": units.optional_instant(source.book.due_at),
        "engine_state": _session_changes(source),
    }


def _session_changes(source: OpenBook) -> dict[str, Any]:
    """Only the fields that differ from the stored ones: a change of phase moves two or three."""
    session, stored = source.book.session, source.stored_session
    fields = session.as_json(with_terms=session.terms is not source.stored_terms)
    changes = {name: now for name, now in fields.items() if stored.get(name, UNKNOWN) != now}
    source.stored_terms = session.terms
    # Copied, because the engine changes its lists and dictionaries in place.
    stored |= bulk_json.copied(changes)
    stored.pop("terms", None)
    return changes
