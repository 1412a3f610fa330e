"""Capture: one statement turns executions into trades, their two sides and their obligations.

It cannot refuse. Whoever brings executions checks them first with the `check_` functions.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction

from clearing.allocation.domain import capture_blocks, dollar_legs, give_ups
from clearing.allocation.domain.timetable import SQL_NEXT_LIMIT, SQL_TERMS, Timetables
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import SQL_DELIVERING, Allocation, CutOff, Schedule
from clearing.allocation.rules import capture as rules
from clearing.custody.domain import obligations
from clearing.registry.domain import contracts, products, rates, receipts
from clearing.registry.domain.products import OPTION_KINDS
from clearing.registry.models import (
    TRANSITORY_TYPES,
    Account,
    AccountType,
    Instrument,
    InstrumentKind,
    LinkType,
    SettlementMode,
)
from clearing.registry.queries import custodian_link
from clearing.registry.rules import ACC_45
from marketops.access.models import Participant, Role
from marketops.db import compiled_queries, sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock


class Execution(NamedTuple):
    """A side with no account goes to the capture one; with an ineligible one, to the error one."""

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
    buy_access: str | None = None
    sell_access: str | None = None
    # The automated session that each order came through, if any.
    buy_session: int | None = None
    sell_session: int | None = None
    # An after-hours trade bears the next business day's date.
    trade_date: date | None = None


EXECUTIONS = """
    SELECT * FROM json_to_recordset(%(executions)s) AS given (
        instrument_id bigint, venue text, number bigint, traded_at timestamptz, price numeric,
        quantity bigint, buyer_id bigint, seller_id bigint, buy_account_id bigint,
        sell_account_id bigint, buy_order bigint, sell_order bigint,
        buy_access text, sell_access text)
"""

# Obligations are written in the order in which netting reads them.
SIDES_BY_ACCOUNT = """(
    SELECT obligation_id, carrier_id AS participant_id, owed, settles AS settlement_date, asset_id,
        trade_date, account_id, amount, trade_id, deposit_account_id, schedule, side, quantity,
        currency, '2101-6' AS carteira FROM side ORDER BY account_id) sides"""
# A trade's amount is in reais, at the last rate known. Before the first dollar rate is entered a
# future's is zero, so that no volume adds dollars to reais. Day end corrects an option's.
INDEX = f"""
    CASE WHEN (SELECT currency FROM registry_contract WHERE id = instrument.contract_id) = 'USD'
         THEN coalesce(nullif({rates.latest_index("instrument.contract_id")}, 1), 0)
         ELSE {rates.latest_index("coalesce(instrument.contract_id, underlying.contract_id)")} END
"""
# Ids are drawn before any join, so that they follow the executions' order.
CAPTURE = f"""
    WITH execution AS MATERIALIZED (
        SELECT nextval('allocation_trade_id_seq') AS id,
               nextval('allocation_allocation_id_seq') AS buy_part,
               nextval('allocation_allocation_id_seq') AS sell_part,
               nextval('custody_obligation_id_seq') AS buy_obligation,
               nextval('custody_obligation_id_seq') AS sell_obligation, *
        FROM ({{executions}}) given
    ), market AS MATERIALIZED (
        SELECT instrument.id AS instrument_id, instrument.symbol, terms.*,
               {products.TRADED_ASSET_ID} AS asset_id, {products.OBLIGATION} AS owed,
               {products.CURRENCY} AS currency,
               coalesce(instrument.multiplier, 1) * {INDEX} AS multiplier,
               instrument.quotation_factor, {contracts.FACE_OF_RATE} AS face
        FROM registry_instrument instrument
        LEFT JOIN registry_instrument underlying ON underlying.id = instrument.underlying_id
        JOIN {SQL_TERMS} ON terms.schedule = CASE
            WHEN instrument.id = ANY(%(in_delivery)s::bigint[]) THEN '{Schedule.IN_DELIVERY}'
            ELSE {products.SCHEDULE} END
        WHERE instrument.id = ANY(ARRAY(SELECT DISTINCT instrument_id FROM execution))
    ), priced AS MATERIALIZED (
        SELECT *, round(coalesce(face, price)::numeric(40, 20) * quantity * multiplier
                        / quotation_factor, 2) AS amount
        FROM execution JOIN market USING (instrument_id)
    ), side AS MATERIALIZED (
        SELECT terms.id AS trade_id, instrument_id, symbol, asset_id, schedule, trade_date,
               price, quantity, -leg.sign * amount AS amount, settles, leg.*, part.clock_from, owed,
               currency, account.id AS account_id, account.code AS account_code,
               account.participant_id AS carrier_id,
               CASE WHEN schedule IN {SQL_DELIVERING}
                    THEN link.to_account_id END AS deposit_account_id,
               CASE WHEN account_type = ANY(%(transitory)s) THEN {SQL_NEXT_LIMIT} END AS due_at
        FROM priced terms
        CROSS JOIN LATERAL (
            VALUES ('buy', 1, buyer_id, buy_account_id, buy_order, buy_access,
                    buy_part, buy_obligation),
                   ('sell', -1, seller_id, sell_account_id, sell_order, sell_access,
                    sell_part, sell_obligation))
            AS leg (side, sign, participant_id, named_id, order_id, access,
                    allocation_id, obligation_id)
        LEFT JOIN registry_account fallback
            ON fallback.participant_id = leg.participant_id AND fallback.type = 'capture'
        JOIN registry_account account ON account.id = coalesce(named_id, fallback.id)
        {custodian_link("account.id")}
        CROSS JOIN LATERAL (SELECT coalesce(%(clock_from)s, traded_at) AS clock_from,
            NULL::timestamptz AS ends_by, account.type AS account_type) part
    ), trades AS (
        INSERT INTO allocation_trade (id, instrument_id, venue, number, traded_at, trade_date,
            settlement_date, price, quantity, amount, buyer_id, seller_id, buy_order, sell_order)
        SELECT id, instrument_id, venue, number, traded_at, trade_date,
            settles, price, quantity, amount, buyer_id, seller_id, buy_order, sell_order
        FROM priced
    ), obligations AS (
        {obligations.entering_parts(SIDES_BY_ACCOUNT)}
    ), allocations AS (
        INSERT INTO allocation_allocation (id, trade_id, instrument_id, schedule, trade_date,
            settlement_date, side, price, access, participant_id, account_id, carteira,
            deposit_account_id, quantity, amount, live, allocated_at, clock_from, due_at,
            obligation_id)
        SELECT allocation_id, trade_id, instrument_id, schedule, trade_date,
            settles, side, price, access, participant_id, account_id, '2101-6',
            deposit_account_id, quantity, amount, true, %(now)s, clock_from, due_at, obligation_id
        FROM side
    )
    {{report}}
"""

INSTRUMENTS = compiled_queries.Select(
    """registry_instrument instrument
    LEFT JOIN registry_instrument underlying ON underlying.id = instrument.underlying_id
    WHERE instrument.id = ANY(%s::bigint[])""",
    instrument=Instrument,
    underlying=Instrument,
)
EACH_SIDE = {
    "trade": "trade_id",
    "allocation": "allocation_id",
    "order": "order_id",
    "instrument": "symbol",
    "side": "side",
    "price": "price",
    "quantity": "quantity",
    "account": "account_code",
    "settlement_date": "settles",
    "due_at": "due_at",
}
EACH_PARTICIPANT = {
    "sides": "count(*)",
    "first_trade": "min(trade_id)",
    "last_trade": "max(trade_id)",
}
# About 60,000 trades. Many more, and the statement's steps would spill from `work_mem` to disk.
PAGES_AT_A_TIME = 1000


def _statement(executions: str, reported: Mapping[str, str], fx_parts: str, rest: str) -> str:
    report = f"SELECT participant_id, {', '.join(reported.values())}, {fx_parts} FROM side {rest}"
    return CAPTURE.format(executions=executions, report=report)


FX_PART = "CASE owed WHEN 'fx_reais' THEN allocation_id END"
FX_PARTS = "array_agg(allocation_id) FILTER (WHERE owed = 'fx_reais')"
CAPTURE_GIVEN = Prepared(_statement(EXECUTIONS, EACH_SIDE, FX_PART, "ORDER BY allocation_id"))
CAPTURE_SLICE = _statement(sql.slice_of("selected_trade"), EACH_PARTICIPANT, FX_PARTS, "GROUP BY 1")


def capture(
    now: datetime, executions: Sequence[Execution], *, clock_from: datetime | None = None
) -> None:
    """Capture trades, and tell each broker of each of its sides.

    Limits count from each trade's own time, unless `clock_from` gives another.
    """
    if not executions:
        return
    work = UnitOfWork(now)
    by_day: dict[date, list[dict[str, Any]]] = defaultdict(list)
    for row in _with_fit_accounts(work, executions):
        # The day that an after-hours session bears may have become a holiday since it began.
        dated = row["trade_date"] and work.timetables.calendar.on_or_after(row["trade_date"])
        by_day[dated or clock.business_date(row["traded_at"])].append(row)
    giving, sessions = [], {}
    for day, rows in by_day.items():
        keys = {"executions": sql.records(rows), "clock_from": clock_from}
        sides = sql.rows(CAPTURE_GIVEN, _terms(work, day) | keys)
        dollar_legs.follow([side[-1] for side in sides if side[-1]])
        events = _publish(now, "trade.captured", EACH_SIDE, (side[:-1] for side in sides))
        # Trades' ids follow the executions' order.
        by_trade = dict(zip(sorted({event["trade"] for event in events}), rows, strict=True))
        for event in events:
            if account := work.directory.known(event["account"]):
                session = by_trade[event["trade"]][f"{event['side']}_session"]
                if session is not None and account.capture_blocks:
                    sessions[event["allocation"]] = session
                elif work.directory.linked(account, LinkType.GIVE_UP):
                    giving.append(event["allocation"])
    if giving or sessions:
        parts = work.lock(Allocation.objects.filter(pk__in=[*giving, *sessions]))
        for part in capture_blocks.gather(work, parts, sessions):
            give_ups.start_if_linked(work, part)
        work.flush()


@transaction.atomic
def capture_selected(now: datetime, trade_date: date, executions: str) -> int:
    """Capture a day's trades from SQL, in accounts that need no check, and give their number.

    Each broker is told once.
    """
    terms = _terms(UnitOfWork(now), trade_date) | {"clock_from": None}
    totals: dict[int, tuple[int, int, int, int]] = {}
    for pages in sql.stage_in_slices("selected_trade", executions, PAGES_AT_A_TIME):
        for broker, sides, first, last, fx_parts in sql.rows(CAPTURE_SLICE, terms | pages):
            dollar_legs.follow(fx_parts or ())
            earlier, first = totals[broker][1:3] if broker in totals else (0, first)
            totals[broker] = (broker, earlier + sides, first, last)
    events = _publish(now, "trades.captured", EACH_PARTICIPANT, totals.values())
    return int(sum(each["sides"] for each in events)) // 2


def _with_fit_accounts(
    work: UnitOfWork, executions: Sequence[Execution]
) -> Iterator[dict[str, Any]]:
    named = {key for each in executions for key in (each.buy_account_id, each.sell_account_id)}
    work.directory.load(named)
    traded = {each.instrument_id for each in executions} if named - {None} else set()
    instruments = {each.pk: each for each in INSTRUMENTS.all(sql.array(traded))}
    for execution in executions:
        row = execution._asdict()
        for side, broker in (("buy", execution.buyer_id), ("sell", execution.seller_id)):
            if key := row[f"{side}_account_id"]:
                account, instrument = work.directory[key], instruments[execution.instrument_id]
                if cause := why_ineligible(
                    work, account, instrument, side, execution.quantity, row[f"{side}_access"]
                ):
                    row[f"{side}_account_id"] = work.directory.error_account(broker).pk
                    data = {
                        "instrument": instrument.symbol,
                        "number": execution.number,
                        "side": side,
                    }
                    data |= {"account": account.code, "rule": rules.ALC_2.id, "detail": cause}
                    feed.publish(work.now, "capture.diverted", broker, data)
        yield row


def why_ineligible(
    work: UnitOfWork,
    account: Account,
    instrument: Instrument,
    side: str,
    quantity: int,
    access: str | None,
) -> str:
    """Why the account cannot take the trade, if it cannot."""
    try:
        work.eligibility.check(account, instrument, side, quantity)
    except Refused as refused:
        return str(refused)
    if access:
        ends = (account, work.directory.linked(account, LinkType.GIVE_UP) or account)
        if any(each.type not in (AccountType.NORMAL, AccountType.MASTER) for each in ends):
            return str(_("A trade by direct market access needs a normal or master account."))
    return ""


def _terms(work: UnitOfWork, trade_date: date) -> dict[str, Any]:
    return {
        "is_in_time": work.now <= work.timetables[trade_date].final[Schedule.DEBT_D0],
        "in_delivery": sql.array(work.timetables[trade_date].in_delivery),
        "transitory": [each.value for each in TRANSITORY_TYPES],
        **work.timetables.parameters([trade_date]),
    }


def _publish(
    now: datetime, kind: str, columns: Iterable[str], rows: Iterable[Sequence[Any]]
) -> list[Mapping[str, Any]]:
    """One event for each row, whose first column is the participant that reads it."""
    events = [feed.Event(kind, row[0], dict(zip(columns, row[1:], strict=True))) for row in rows]
    feed.publish_all(now, events)
    return [event.data for event in events]


def check_not_tokenised(instrument: Instrument) -> None:
    if instrument.tokenised:
        detail = _("%(symbol)s is a token, which trades and settles only at BEE4.")
        raise Refused(rules.ALC_1, detail % {"symbol": instrument}, field="instrument")


def check_instrument(instrument: Instrument, day: date) -> None:
    check_not_tokenised(instrument)
    if instrument.settlement_mode == SettlementMode.GROSS:
        raise Refused(
            ACC_45,
            _("%(symbol)s settles gross. Enter it as a gross trade.") % {"symbol": instrument},
            field="instrument",
        )
    check_trading_day(instrument, day)


def check_trading_day(instrument: Instrument, day: date) -> None:
    """That its kind is traded, and its trading has not ended, however its trades settle."""
    receipts.check_tradable(instrument, day)
    if instrument.product.position == "forward":
        detail = _("%(symbol)s is a forward, which is declared with its rate and term.")
    elif not instrument.product.is_captured:
        detail = _("%(symbol)s is of the kind '%(kind)s', which is not cleared here.")
    elif instrument.expiry and instrument.expiry < day:
        detail = _("%(symbol)s expired on %(expiry)s.")
    elif instrument.last_trading_day and instrument.last_trading_day < day:
        detail = _("%(symbol)s traded through %(last)s.")
    else:
        return
    names = {"symbol": instrument.symbol, "kind": instrument.kind, "expiry": instrument.expiry}
    raise Refused(
        rules.ALC_1, detail % {**names, "last": instrument.last_trading_day}, field="instrument"
    )


def check_broker(participant: Participant, field: str) -> None:
    if not participant.has_role(Role.PNP):
        detail = _("Participant %(code)s is not a PNP, so it cannot trade.")
    elif not participant.active:
        detail = _("Participant %(code)s is not active.")
    else:
        return
    raise Refused(rules.ALC_1, detail % {"code": participant.code}, field=field)


def check_outside_broker(participant: Participant, field: str) -> None:
    check_broker(participant, field)
    if not participant.accepts_outside_trades:
        detail = _("Participant %(code)s has not consented to outside venues' trades.")
        raise Refused(rules.ALC_1, detail % {"code": participant.code}, field=field)


def check_outside_instrument(instrument: Instrument, day: date) -> None:
    check_instrument(instrument, day)
    if not instrument.outside_trading:
        detail = _("Outside venues are not authorised for %(symbol)s.")
        raise Refused(rules.ALC_1, detail % {"symbol": instrument}, field="instrument")


def check_day(day: date) -> None:
    if not calendars.exchange().is_business_day(day):
        raise Refused(rules.ALC_1, _("%(day)s is not a business day.") % {"day": day})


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
    check_day(day)
    options = Instrument.objects.filter(kind__in=OPTION_KINDS, expiry=day)
    is_expiry = options.exclude(underlying__kind=InstrumentKind.INDEX).exists()
    times = Timetables(now)[day]
    limit = min(times.at[CutOff.CAPTURE_ON_EXPIRY if is_expiry else CutOff.CAPTURE], times.day_end)
    if now > limit:
        raise Refused(
            rules.ALC_5, _("Capture closed at %(limit)s.") % {"limit": clock.as_text(limit)}
        )
