from collections.abc import Iterator
from datetime import date, datetime
from itertools import groupby, zip_longest

from clearing.allocation.models import Trade
from clearing.registry.domain import debt_codes
from clearing.registry.domain.products import listed
from clearing.registry.models import InstrumentKind
from marketops.invariants import invariant, sql_invariant
from marketops.timekeeping import clock
from matching import engine
from matching.domain import units
from matching.domain.refusals import NEVER_REACHED_THE_BOOK
from matching.engine.book import Book
from matching.engine.commands import apply
from matching.engine.orders import Refusal
from matching.engine.strategies.family import Family
from matching.engine.strategies.implied import ImpliedStrategy
from matching.loop import book_cache, families, joint_replay
from matching.loop.joint_replay import resting
from matching.models import HIDDEN_KINDS, BookState, Command, GrossFill, Listing, Snapshot

sql_invariant(
    "no book is crossed outside an auction",
    "{} is open with a bid of {} and an ask of {}",
    """
    SELECT symbol, bid, ask
    FROM (SELECT instrument_id, max(price) FILTER (WHERE side = 'buy') AS bid,
                 min(price) FILTER (WHERE side = 'sell') AS ask
          FROM matching_order WHERE status = 'open' AND place = 'booked' GROUP BY 1) best
    JOIN matching_listing USING (instrument_id)
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    -- Brokers with no credit for each other may stay crossed.
    WHERE state = 'open' AND bid >= ask AND NOT tokenised
    """,
)
sql_invariant(
    "the journal has no gaps",
    "{} is at sequence {}, but its journal has {} applied commands",
    """
    SELECT symbol, listing.sequence, count(command.id)
    FROM matching_listing listing
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    LEFT JOIN matching_command command ON listing_id = listing.id AND command.sequence IS NOT NULL
    GROUP BY listing.id, symbol
    HAVING (count(command.id), coalesce(max(command.sequence), 0))
        <> (listing.sequence, listing.sequence)
    """,
)

sql_invariant(
    "orders are filled by their trades",
    "order {} shows {} filled, but its trades give {}",
    """
    SELECT id, filled_quantity, coalesce(traded, 0) FROM matching_order
    LEFT JOIN (SELECT leg.id, instrument_id, sum(quantity) AS traded
               FROM (SELECT instrument_id, quantity, buy_order, sell_order FROM allocation_trade
                     WHERE buy_order IS NOT NULL
                     UNION ALL
                     SELECT instrument_id, quantity, buy_order, sell_order
                     FROM allocation_strategytrade
                     UNION ALL
                     SELECT instrument_id, quantity, buy_order, sell_order
                     FROM matching_grossfill) trade,
                   LATERAL (VALUES (buy_order), (sell_order)) leg (id)
               GROUP BY 1, 2) fills USING (id, instrument_id)
    WHERE filled_quantity <> coalesce(traded, 0)
    """,
)
sql_invariant(
    "no leg of a strategy stands alone",
    "strategy trade {} should have {} in {}, and has {}",
    """
    SELECT whole.id, wanted, symbol, coalesce(booked, 0) FROM allocation_strategytrade whole
    JOIN registry_strategyleg leg ON strategy_id = whole.instrument_id
    JOIN registry_instrument instrument ON instrument.id = leg.instrument_id
    LEFT JOIN (SELECT strategy_trade_id AS id, instrument_id, sum(quantity) AS booked
               FROM allocation_trade WHERE strategy_trade_id IS NOT NULL AND cancelled_at IS NULL
               GROUP BY 1, 2) legs ON (legs.id, legs.instrument_id) = (whole.id, leg.instrument_id),
    LATERAL (SELECT CASE WHEN cancelled_at IS NOT NULL THEN 0
                         ELSE (leg_quantities ->> leg.instrument_id::text)::bigint END) own (wanted)
    WHERE wanted IS DISTINCT FROM coalesce(booked, 0)
    """,
)
sql_invariant(
    "a strategy shares its legs' family and partition",
    "{} does not run with its leg {}",
    """
    SELECT whole.symbol, part.symbol FROM registry_strategyleg leg
    JOIN matching_listing own ON own.instrument_id = strategy_id
    JOIN matching_listing other ON other.instrument_id = leg.instrument_id
    JOIN registry_instrument whole ON whole.id = strategy_id
    JOIN registry_instrument part ON part.id = leg.instrument_id
    WHERE (own.family = other.family AND own.partition = other.partition) IS NOT TRUE
    """,
)
sql_invariant(
    "a Midpoint or block book shares its asset's family and partition",
    "{} does not run with its asset",
    f"""
    SELECT symbol FROM registry_instrument lot
    JOIN matching_listing own ON own.instrument_id = lot.id
    JOIN matching_listing asset ON asset.instrument_id = lot.underlying_id
    WHERE kind IN {listed(HIDDEN_KINDS)}
      AND (own.family = asset.family AND own.partition = asset.partition) IS NOT TRUE
    """,
)
sql_invariant(
    "RLP, Midpoint and block orders are hidden",
    "order {} is in the place {}",
    f"""
    SELECT placed.id, place FROM matching_order placed
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE status = 'open' AND (place = 'hidden') <> (type = 'rlp' OR kind IN {listed(HIDDEN_KINDS)})
    """,
)


@invariant("no strategy's order rests against a synthetic one")
def _implied_crossings() -> Iterator[str]:
    implied = Listing.objects.filter(implied=True, state=BookState.OPEN)
    books = book_cache.load(families.with_relatives(implied.values_list("pk", flat=True)))
    family = Family({each.instrument_id: each.book for each in books.values()})
    for each in books.values():
        strategy = family.strategies.get(each.instrument_id)
        if isinstance(strategy, ImpliedStrategy) and strategy.is_crossed:
            for order in filter(None, map(strategy.synthetic, (True, False))):
                if order.price == each.book.ladders[not order.is_buy].best:
                    yield f"{each.symbol} has both at {units.to_price(order.price)}"


@invariant("replaying the journal gives the same trades and books")
def _replay() -> Iterator[str]:
    listings = Listing.objects.select_related("instrument").order_by("family", "pk")
    for _family, tied in groupby(listings.exclude(family=None), key=lambda each: each.family):
        yield from joint_replay.differences(list(tied))
    for listing in listings.filter(family=None):
        snapshots = list(Snapshot.objects.filter(listing=listing).order_by("sequence"))
        last_of_day = {snapshot.date: snapshot for snapshot in snapshots}
        for snapshot, following in zip_longest(snapshots, snapshots[1:]):
            if snapshot.engine_version == engine.VERSION:
                # A session that was moved has been opened more than once.
                is_last = snapshot is last_of_day[snapshot.date]
                yield from _replay_day(listing, snapshot, following, is_last=is_last)


def _replay_day(
    listing: Listing, snapshot: Snapshot, following: Snapshot | None, *, is_last: bool
) -> Iterator[str]:
    book = Book.restored(snapshot.book)
    last = following.sequence if following else listing.sequence
    commands = Command.objects.filter(
        listing=listing, sequence__gt=snapshot.sequence, sequence__lte=last
    )
    for key, kind, at, arguments, refusal in (
        commands.order_by("sequence")
        .values_list("id", "kind", "at", "arguments", "refusal")
        .iterator()
    ):
        if refusal and refusal["reason"] in NEVER_REACHED_THE_BOOK:
            continue
        try:
            assert at
            apply(book, kind, units.to_micros(at), arguments)
            refused = False
        except Refusal:
            refused = True
        if refused != bool(refusal):
            yield f"{listing}: command {key} gets another answer in the replay"
        book.changed.clear()
    # An RFQ instrument's trades are made outside its book.
    if (is_last or book.fills) and listing.instrument.kind != InstrumentKind.RFQ:
        yield from _compare_trades(listing, book, snapshot.date, following)
    stored = (
        Book.restored(following.book)
        if following
        else book_cache.load([listing.pk])[listing.pk].book
    )
    if resting(book) != resting(stored):
        yield f"{listing}: the replay of {snapshot.date} leaves other orders in the book"


def _compare_trades(
    listing: Listing, book: Book, day: date, following: Snapshot | None
) -> Iterator[str]:
    if following:
        # A loop that was down all night closes the day's last auction as it opens the next day.
        opening = Command.objects.filter(listing=listing, sequence=following.sequence + 1).first()
        if opening and opening.at:
            book = _at_the_end(book, opening.at)
    replayed = [
        (
            units.to_instant(fill.time),
            fill.number,
            fill.buy.id,
            fill.sell.id,
            units.to_price(fill.price),
            fill.quantity,
        )
        for fill in book.fills
        if clock.business_date(units.to_instant(fill.time)) == day
    ]
    # An after-hours trade bears a later date than the day on which it was made.
    trades = Trade.objects.filter(
        instrument=listing.instrument_id,
        venue=listing.venue,
        trade_date__gte=day,
        traded_at__date=day,
    )
    gross = GrossFill.objects.filter(instrument=listing.instrument_id, traded_at__date=day)
    stored = (
        (gross if debt_codes.is_otc(listing.instrument) else trades)
        .order_by("number")
        .values_list("traded_at", "number", "buy_order", "sell_order", "price", "quantity")
    )
    for mine, theirs in zip_longest(replayed, stored.iterator()):
        if mine != theirs:
            number = (mine or theirs)[1]
            yield f"{listing}: trade number {number} of {day} differs from its replay"
            return


def _at_the_end(book: Book, instant: datetime) -> Book:
    later = Book.restored(book.snapshot())
    later.fills = list(book.fills)
    apply(later, "tick", units.to_micros(instant), {})
    return later
