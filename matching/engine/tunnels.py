"""The arithmetic of tunnels. Which ones a venue has, and their centres, is its profile's affair."""

from functools import lru_cache
from typing import NamedTuple

from matching.engine.signed import origin_of
from matching.engine.terms import NEVER, WHOLE

# A percentage of a price near zero would shut a signed book's tunnels. So it is taken of at least
# this many times their least reach.
LEAST_BASE = 20


class Band(NamedTuple):
    low: int
    high: int


UNBOUNDED = Band(0, NEVER)


class Limits(NamedTuple):
    """A book's tunnels as they stand, ready for quick comparison."""

    static: Band  # refuses what lies outside it
    moving: Band  # refuses what reaches it
    auctions: dict[str, Band]  # a trade that reaches one of these goes to auction
    narrowest: Band
    auction_quantity: int  # from here on, a trade may go to auction for its size
    largest_order: int


@lru_cache(maxsize=2**14)
def outward(centre: int, width: int, least: int, step: int) -> Band:
    if not width:
        return UNBOUNDED
    low, high = _exact(centre, width, least)
    return _band(centre, low // (step * WHOLE) * step, -(-high // (step * WHOLE)) * step)


@lru_cache(maxsize=2**14)
def inward(centre: int, width: int, least: int, step: int) -> Band:
    if not width:
        return UNBOUNDED
    low, high = _exact(centre, width, least)
    return _band(centre, -(-low // (step * WHOLE)) * step, high // (step * WHOLE) * step)


def _band(centre: int, low: int, high: int) -> Band:
    origin = origin_of(centre)
    return Band(max(low + origin, 0), high + origin)


def _exact(centre: int, width: int, least: int) -> tuple[int, int]:
    """Both limits as true prices, times WHOLE."""
    origin = origin_of(centre)
    centre -= origin
    base = max(abs(centre), LEAST_BASE * least) if origin else centre
    reach = max(base * width, least * WHOLE)
    return centre * WHOLE - reach, centre * WHOLE + reach


def nearest_tick(price: int, tick: int) -> int:
    origin = origin_of(price)
    return max((price - origin + tick // 2) // tick * tick + origin, tick)
