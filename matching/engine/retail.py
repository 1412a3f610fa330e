"""Retail liquidity: where a broker's hidden RLP orders stand when its retail order arrives."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from matching.engine.book import Book
from matching.engine.orders import RLP, Order, Refusal
from matching.engine.terms import BARRED, SWITCHES_OFF

BETTER_PRICE, MORE_QUANTITY = "price", "quantity"
# Resting orders in the order in which they are met, each with what it offers at that turn.
Turns = Iterator[tuple[Order, int]]


class Peg(NamedTuple):
    price: int
    improvement: str


def pegs_for(book: Book, order: Order) -> dict[Order, Peg]:
    """The RLP orders that a retail order reaches, by price and then by time."""
    terms, bid, ask = book.session.terms, book.bids.best, book.asks.best
    provider = next(
        (
            appointed
            for broker, appointed in terms.rlp_counterparties
            if broker == order.participant
        ),
        order.participant,
    )
    waiting = book.rlp.get((provider, not order.is_buy))
    if not (waiting and bid and ask) or terms.rlp == BARRED:
        return {}
    room = (ask - bid) // terms.tick - 1
    if not room and terms.rlp == SWITCHES_OFF:
        return {}
    best, step = (ask, -terms.tick) if order.is_buy else (bid, terms.tick)
    if room:
        improvement = BETTER_PRICE
    else:
        level = book.ladders[not order.is_buy].levels[best].values()
        improvement = MORE_QUANTITY if order.left > sum(each.left for each in level) else ""
    # The RLP account is not its own client.
    others = (rlp for rlp in waiting.values() if not order.account or rlp.account != order.account)
    ticks = {rlp: min(rlp.improvement_ticks or 1, room) for rlp in others}
    return {
        rlp: Peg(price, improvement)
        for rlp in sorted(ticks, key=lambda rlp: -ticks[rlp])
        if order.reaches(price := best + ticks[rlp] * step)
    }


def turns_ahead(
    order: Order, pegs: Mapping[Order, Peg], without_rlp: Sequence[tuple[Order, int]]
) -> int:
    """How many turns of the best price go before RLP: through the last client that would fill.

    `without_rlp` is the order's plan in the visible book. Where one broker has appointed another,
    the clients of both are protected.
    """
    rlp, peg = next(iter(pegs.items()))
    protected = (
        turn
        for turn, (resting, quantity) in enumerate(without_rlp, 1)
        if quantity
        and resting.price == peg.price
        and resting.participant in (order.participant, rlp.participant)
        and not resting.waive_priority
        and not (resting.account and resting.account == rlp.account)
    )
    return max(protected, default=0)


def in_turn(
    levels: Iterator[tuple[int, Turns]], ahead: int, pegs: Mapping[Order, Peg]
) -> Iterator[tuple[int, Iterable[tuple[Order, int]]]]:
    """The visible book, with the RLP orders in their place."""
    best, turns = next(levels)
    if ahead:
        yield best, islice(turns, ahead)
    for rlp, peg in pegs.items():
        yield peg.price, [(rlp, rlp.left)]
    yield best, turns
    yield from levels


def trade(book: Book, order: Order, rlp: Order, peg: Peg, quantity: int) -> None:
    buy, sell = (order, rlp) if order.is_buy else (rlp, order)
    book.trade(buy, sell, peg.price, quantity)
    book.fills[-1] = book.fills[-1]._replace(improvement=peg.improvement)


def check_amendment(wanted: Order, changes: Mapping[str, Any]) -> None:
    if wanted.type == RLP:
        if changes.keys() - {"quantity", "improvement_ticks"}:
            raise Refusal("SPC-1", "rlp_terms")
    elif "improvement_ticks" in changes:
        raise Refusal("SPC-3", "not_rlp")
    elif wanted.time_in_force != "day":
        raise Refusal("SPC-2", "retail_for_the_day")
