"""B3's order events, as its OFER files list them, read into the orders that would cause them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from typing import IO, Any, NamedTuple

from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.registry.files import cells
from marketops.access.files import participant_code
from marketops.i18n.messages import gettext as _
from marketops.imports import columns, reading, row_by_row
from marketops.imports.columns import Choice, Column, Number
from marketops.imports.faults import Faults
from marketops.imports.tables import Layout, Row
from marketops.inputs import Day, Input, Quantity, SignedPrice, Text, Whole, quoted, read_or_problem
from marketops.problems import Invalid, Problem

ROWS_MAX = 200_000
NEW, UPDATE, CANCEL, TRADE = KINDS = ("new", "update", "cancel", "trade")
# B3's own files have these codes where others have words.
CODES = {"1": NEW, "2": UPDATE, "3": CANCEL, "4": TRADE}


def _time(text: str) -> str:
    if re.fullmatch(r"[0-9]{1,2}:[0-9]{2}:[0-9]{2}([.,][0-9]+)?", text):
        with suppress(ValueError):
            return time.fromisoformat(text if text[2] == ":" else f"0{text}").isoformat()
    raise Invalid(_("%(text)s is not a time. Write HH:MM:SS.") % {"text": quoted(text)})


COLUMNS = [
    Column("SessionDate", holds=columns.day),
    Column("InstrumentSymbol", holds=cells.ticker),
    Column("OrderSide", holds=Choice(Side.choices, {"1": Side.BUY, "2": Side.SELL})),
    Column("SequentialOrderNumber", holds=Number.WHOLE),
    Column("ExecutionType", holds=Choice(zip(KINDS, KINDS, strict=True), CODES)),
    Column("PriorityTime", holds=_time),
    Column("OrderPrice", holds=Number.DECIMAL),
    Column("TotalQuantity", holds=Number.WHOLE),
    Column("TradedQuantity", holds=Number.WHOLE),
    Column("Member", holds=participant_code),
]
LAYOUT = Layout(
    [*COLUMNS, Column("SecondaryOrderID", holds=Number.WHOLE)],
    required=[column.name for column in COLUMNS],
)


class EventRow(Input):
    SessionDate = Day(source="day")
    InstrumentSymbol = Text(source="symbol", max_length=64)
    OrderSide = Text(source="side")
    SequentialOrderNumber = Whole(source="number", min_value=0, max_value=2**64)
    SecondaryOrderID = Whole(source="sequence", default=0)
    ExecutionType = Text(source="kind")
    PriorityTime = serializers.TimeField(source="at")
    OrderPrice = SignedPrice(source="price", min_value=Decimal(0))
    TotalQuantity = Quantity(source="quantity")
    TradedQuantity = Quantity(source="traded", min_value=0)
    Member = Text(source="member", max_length=10)


class Event(NamedTuple):
    line: int
    day: date
    symbol: str
    side: str
    number: int
    sequence: int
    kind: str
    at: time
    price: Decimal
    quantity: int
    # All that the order had filled by then.
    traded: int
    member: str

    @property
    def order(self) -> tuple[str, int]:
        return self.symbol, self.number


def read(file: IO[bytes], faults: Faults) -> list[Event]:
    """In the order in which they happened."""
    rows = row_by_row.at_most(ROWS_MAX, LAYOUT.rows(reading.lines(file), faults))
    events = sorted(_checked(rows, faults), key=lambda each: (each.sequence, each.at))
    faults.check()
    if not events:
        raise Invalid(_("The file has no rows below its header."), field="file")
    return events


def _checked(rows: list[Row], faults: Faults) -> Iterator[Event]:
    form, first = EventRow(), dict[Any, Event]()
    for line, texts in rows:
        values = read_or_problem(form, texts)
        if isinstance(values, Problem):
            faults.add_problem(line, values)
            continue
        event = Event(line, **values)
        same = first.setdefault(event.order, event)
        twin = first.setdefault((event.symbol, "event", event.sequence or -line), event)
        if event.day != (opening := first.setdefault(None, event)).day:
            detail = _("Line %(first)d has another date, and a replay is of one day.")
            faults.add(line, "SessionDate", detail % {"first": opening.line})
        elif (same.member, same.side) != (event.member, event.side):
            detail = _("Line %(first)d gives this order another member or side.")
            faults.add(line, "SequentialOrderNumber", detail % {"first": same.line})
        elif twin is not event:
            detail = _("Line %(first)d is about the same record. Keep only one of them.")
            faults.add(line, "SecondaryOrderID", detail % {"first": twin.line})
        elif event.traded > event.quantity:
            faults.add(line, "TradedQuantity", _("It cannot be above the quantity."))
        yield event


def orders(events: list[Event], closing_call: time) -> Iterator[tuple[Event, dict[str, Any]]]:
    """Each entry of an order batch, with the event behind it, for one instrument.

    The file has no auction's result, so what belongs to the closing call is left out. An order for
    that call has no price, and is entered a second time when the call begins.
    """
    for_the_call = {each.order for each in events if each.at >= closing_call and not each.price}
    filled_before: dict[tuple[str, int], int] = {}
    for event in (*_opening_book(events), *events):
        if event.kind == TRADE or event.at >= closing_call or event.order in for_the_call:
            continue
        if event.kind == CANCEL:
            if event.order in filled_before:
                yield event, {"action": "cancel"}
            continue
        entry: dict[str, Any] = {"action": "amend"}
        if event.order not in filled_before:
            filled_before[event.order] = event.traded
            entry = {"action": "new", "instrument": event.symbol, "side": event.side}
            entry["type"] = "limit" if event.price else "market"
        entry["price"] = f"{event.price:f}" if event.price else None
        yield event, {**entry, "quantity": event.quantity - filled_before[event.order]}


def _opening_book(events: list[Event]) -> list[Event]:
    """An order that is first seen trading or being cancelled was resting when the file began."""
    traded: dict[tuple[str, int], int] = {}
    resting = []
    trades = [each for each in events if each.kind == TRADE]
    # A trade is two rows in a row, one for each order.
    pairs = list(zip(trades[::2], trades[1::2], strict=False))
    other_side = dict(pairs) | {second: first for first, second in pairs}
    sizes: dict[Event, int] = {}
    for event in events:
        if (other := other_side.get(event)) and event not in sizes:
            known = (each for each in (event, other) if each.order in traded)
            size = next((each.traded - traded[each.order] for each in known), None)
            sizes[event] = sizes[other] = size or min(event.traded, other.traded)
        if event.order not in traded and event.kind in (TRADE, CANCEL) and event.price:
            before = max(event.traded - sizes.get(event, 0), 0)
            resting.append(event._replace(kind=NEW, at=events[0].at, traded=before))
        traded[event.order] = event.traded
    return sorted((each for each in resting if each.traded < each.quantity), key=_number)


def _number(event: Event) -> int:
    return event.number
