"""The arithmetic of legs: their quantities, their prices and the tunnels that they add up to.

Prices here are true ones, and may be negative.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matching.engine.layout import Layout
from matching.engine.terms import NEVER, WHOLE
from matching.engine.tunnels import UNBOUNDED, Limits

# A tenth of the highest price that can be stored, which leaves room for the legs' own prices.
PRICE_MAX = 10**14
# FX spot's A1, A2 and A3.
NO_AUCTIONS = (UNBOUNDED,) * 3


@dataclass(slots=True)
class Leg:
    book: int  # its instrument
    is_buy: bool  # for whoever buys the strategy
    # The strategy's price is the sum of each leg's price times its weight.
    weight: int
    # Its quantity for each unit of the strategy, in millionths.
    ratio: int = WHOLE
    lot: int = 1
    # False if it is booked at its reference price, whatever the strategy's price.
    shares_gap: bool = True

    def quantity(self, traded: int) -> int:
        """A fractional ratio gives the nearest lot, and at least one, so that no leg is missing."""
        if not self.ratio % WHOLE:
            return traded * self.ratio // WHOLE
        lot = self.lot * WHOLE
        return max((2 * traded * self.ratio + lot) // (2 * lot), 1) * self.lot

    def most_traded(self, available: int) -> int:
        """The largest quantity of the strategy that needs no more than that of this leg."""
        if not self.ratio % WHOLE:
            return available * WHOLE // self.ratio
        lots = available // self.lot
        return lots and ((2 * lots + 1) * self.lot * WHOLE - 1) // (2 * self.ratio)


STORED_LEG = Layout(Leg, "book is_buy weight ratio lot shares_gap")


class Quote(NamedTuple):
    """A leg at a price, with what its book allows of a price."""

    leg: Leg
    price: int
    tick: int
    is_signed: bool = False

    def allows(self, price: int) -> bool:
        return self.is_signed or price > 0


def value_of(quotes: Iterable[Quote]) -> int:
    return sum(quote.leg.weight * quote.price for quote in quotes)


def around_fair_value(references: Sequence[Quote], traded: int) -> list[int]:
    """The legs' prices for a trade between two of the strategy's own orders.

    The gap to the fair value is shared in whole ticks, pro rata to each leg's absolute value. The
    largest leg takes what is left over.
    """
    gap = traded - value_of(references)
    values = [abs(each.leg.weight * each.price) * each.leg.shares_gap for each in references]
    moved = []
    for quote, value in zip(references, values, strict=True):
        weight, tick = quote.leg.weight, quote.tick
        ticks = abs(gap) * value // (sum(values) * abs(weight) * tick or 1)
        price = quote.price + (ticks if gap * weight > 0 else -ticks) * tick
        moved.append(quote._replace(price=price if quote.allows(price) else tick))
    sharing = (index for index, each in enumerate(references) if each.leg.shares_gap)
    return adding_up(moved, traded, sorted(sharing, key=lambda index: -values[index]))


def adding_up(quotes: Sequence[Quote], traded: int, takers: Sequence[int]) -> list[int]:
    """The prices, with one of them moved so that they add up to the traded price.

    It is the first of `takers` that stays on its tick, or else the first that stays above zero.
    """
    prices, rest = [quote.price for quote in quotes], traded - value_of(quotes)
    if not rest:
        return prices
    options = []
    for index in takers:
        quote = quotes[index]
        weight = quote.leg.weight
        if quote.allows(price := quote.price + rest // weight):
            options.append((bool(rest % (weight * quote.tick)), bool(rest % weight), index, price))
    if not options:
        # Every leg would have to fall, and none can take it all. So each falls to its least price.
        first, *others = takers
        lowered = [*quotes]
        lowered[first] = quotes[first]._replace(price=quotes[first].tick)
        return adding_up(lowered, traded, others)
    *_misfit, index, price = min(options, key=lambda option: option[:2])
    prices[index] = price
    return prices


def price_range(references: Sequence[Quote]) -> tuple[int, int]:
    """The strategy's prices at which every leg can have a price of its own."""
    sharing = [each for each in references if each.leg.shares_gap]
    at_least = value_of(
        each._replace(price=each.tick) if each.leg.shares_gap else each for each in references
    )
    falls = any(each.is_signed or each.leg.weight < 0 for each in sharing)
    rises = any(each.is_signed or each.leg.weight > 0 for each in sharing)
    return -PRICE_MAX if falls else at_least, PRICE_MAX if rises else at_least


def tunnel_parts(limits: Limits, weight: int, tick: int, origin: int) -> list[int]:
    """What a leg adds to the low and the high limit of each of the strategy's tunnels, in turn.

    It is the leg's own limits, a tick inside. A leg that is sold adds its high one to the low.
    """
    parts: list[int] = []
    above, below = tick - origin, -tick - origin
    for low, high in (limits.static, limits.moving, *(limits.auctions.values() or NO_AUCTIONS)):
        if high == NEVER:
            parts += (-NEVER, NEVER)
        elif weight > 0:
            parts += (weight * (low + above), weight * (high + below))
        else:
            parts += (weight * (high + below), weight * (low + above))
    return parts
