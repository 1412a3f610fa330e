"""The orders that a simulated firm sends in one turn in one book."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from clearing.allocation.models import Side
from clearing.registry.models import InstrumentKind
from marketops.timekeeping import calendars, clock
from matching.domain import timetable
from matching.models import Group, Listing, Order, TimeInForce
from matching.sandbox.models import QuotedBook

PREFIX = "sim-"
LEVELS = 3
# The distance between two of its prices, as a share of the reference price. A tick is the least.
STEP = Decimal("0.0005")
# Within this many steps of the reference price, a move away from it is still possible.
LEASH = 12
# The chance that a turn takes liquidity, and that an order needs no allocation.
TAKES, NAMES_ACCOUNT = 0.5, 0.8
SIGNS = {Side.BUY: -1, Side.SELL: 1}


def commands(book: QuotedBook, resting: Sequence[Order]) -> Iterator[dict[str, Any]]:
    """Entries of an order batch. Chance goes by the seed and the turn's number alone."""
    firm, instrument = book.firm, book.instrument
    chance = Random(f"{firm.seed} {firm} {instrument.symbol} {book.turns}")
    listing, tick = instrument.listing, instrument.tick
    step = max(_on_tick(abs(listing.reference_price) * STEP, tick), tick)
    centre = _centre(listing, step, chance)
    wanted = [
        (side, centre + sign * level * step)
        for side, sign in SIGNS.items()
        for level in range(1, LEVELS + 1)
    ]
    taking = chance.choice(list(SIGNS)) if firm.takes and chance.random() < TAKES else None

    def new(number: int, side: Side, price: Decimal, *, is_quote: bool) -> dict[str, Any]:
        # With one account there is nothing to decide later, and allocating is slower than trading.
        named = firm.allocates and (len(firm.accounts) == 1 or chance.random() < NAMES_ACCOUNT)
        is_odd_lot = instrument.kind == InstrumentKind.ODD_LOT
        lots = chance.randint(5, 20) if is_quote else chance.randint(1, 3)
        return {
            "action": "new",
            "client_order_id": f"{PREFIX}{instrument.symbol}-{book.turns}-{number}",
            "instrument": instrument.symbol,
            "side": side.value,
            "quantity": lots * (chance.randint(1, 4) if is_odd_lot else instrument.round_lot),
            "price": f"{price:f}",
            "account": chance.choice(firm.accounts) if named else None,
        }

    kept = set()
    for order in resting:
        # It clears the side that it is about to take from, so as not to trade with itself.
        if (order.side, order.price) in wanted and taking in (None, order.side):
            kept.add((order.side, order.price))
        else:
            yield {"action": "cancel", "client_order_id": order.client_order_id}
    if taking:
        reach = new(0, taking, centre - SIGNS[taking] * LEVELS * step, is_quote=False)
        yield {**reach, "time_in_force": TimeInForce.IOC}
    for number, (side, price) in enumerate(wanted, 1):
        if (side, price) not in kept and (price > 0 or instrument.has_signed_price):
            yield new(number, side, price, is_quote=True)


def _centre(listing: Listing, step: Decimal, chance: Random) -> Decimal:
    """It follows the last trade, so as to stay inside the tunnels, and leans to the reference."""
    tick, reference = listing.instrument.tick, listing.reference_price
    if listing.last_price is None:
        return _on_tick(reference, tick)
    steps_away = (listing.last_price - reference) / step
    goes_down = chance.uniform(-LEASH, LEASH) < steps_away
    return _on_tick(listing.last_price, tick) + (-step if goes_down else step)


def _on_tick(price: Decimal, tick: Decimal) -> Decimal:
    return round(price / tick) * tick


def next_turn(book: QuotedBook, after: datetime) -> datetime | None:
    """Turns are counted from each day's opening, however the clock gets there."""
    calendar, group = calendars.exchange(), Group(book.instrument.listing.group)
    day = calendar.on_or_after(clock.business_date(after))
    apart = timedelta(seconds=book.firm.turn_seconds)
    last_day = timetable.last_day(book.instrument, calendar)
    while day <= last_day:
        opens, closes = timetable.continuous_hours(group, day)
        turn = opens + max((after - opens) // apart + 1, 0) * apart
        if turn < closes:
            return turn
        day = calendar.shift(day, 1)
    return None
