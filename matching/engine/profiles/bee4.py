"""BEE4's tunnels, tie-breaks and reference price. Its cycle and matching are in `weekly`."""

from collections.abc import Sequence

from matching.engine.auction_price import Point
from matching.engine.profiles.b3 import Profile
from matching.engine.session import Auction, Session
from matching.engine.terms import CENT, NEVER, Terms
from matching.engine.tunnels import UNBOUNDED, Limits, inward, nearest_tick


class Bee4Profile(Profile):
    rules = {"TRD-1": "BEE-1", "TRD-7": "BEE-1"}

    def limits(self, session: Session) -> Limits:
        terms = session.terms
        width = terms.adjusted_tunnel if session.has_opened else terms.r1
        band = inward(session.reference, width, 0, terms.tick)
        return Limits(band, UNBOUNDED, {}, UNBOUNDED, NEVER, NEVER)

    def break_tie(self, tied: Sequence[Point], reference: int, tick: int) -> int:
        if balanced := [point.price for point in tied if not point.surplus]:
            return min(max(nearest_tick(reference, tick), balanced[0]), balanced[-1])
        if tied[-1].surplus > 0:
            return tied[-1].price
        if tied[0].surplus < 0:
            return tied[0].price
        least = min(abs(point.surplus) for point in tied)
        ends = [
            *[point.price for point in tied if point.surplus == least][-1:],
            *[point.price for point in tied if point.surplus == -least][:1],
        ]
        return min(ends, key=lambda price: (abs(price - reference), price))

    def extensions_on_change(self, session: Session, auction: Auction) -> dict[str, int]:
        return {}


def next_reference(terms: Terms, previous: int, value: int, quantity: int) -> int:
    """Moves the reference towards the session's average, by the capital traded times the factor."""
    weight, capital = quantity * terms.reference_factor, terms.shares_outstanding
    if not weight:
        return previous
    if weight < capital:
        total, count = value * terms.reference_factor + previous * (capital - weight), capital
    else:
        total, count = value, quantity
    return max((2 * total + count * CENT) // (2 * count * CENT), 1) * CENT
