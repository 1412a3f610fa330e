"""A strategy's book, under B3's rules. Its tunnels come from those of its legs."""

from functools import lru_cache

from matching.engine.profiles.b3 import Profile
from matching.engine.session import Session
from matching.engine.terms import NEVER
from matching.engine.tunnels import UNBOUNDED, Band, Limits


@lru_cache(maxsize=2**14)
def _band(low: int, high: int) -> Band:
    """A leg without the tunnel has added NEVER to its limits."""
    return Band(low, high) if high < NEVER else UNBOUNDED


class StrategyProfile(Profile):
    def limits(self, session: Session) -> Limits:
        terms = session.terms
        ends = iter(session.leg_limits or (0, NEVER) * 5)
        r1, r2, a1, a2, a3 = map(_band, ends, ends)
        narrowest = _band(max(a1[0], a2[0], a3[0]), min(a1[1], a2[1], a3[1]))
        is_auctioned = terms.auction_without_tunnel and narrowest == UNBOUNDED
        return Limits(
            r1,
            UNBOUNDED if session.auction else r2,
            {"a1": a1, "a2": a2, "a3": a3},
            narrowest,
            0 if is_auctioned else self._by_average(session),
            terms.largest_order or NEVER,
        )

    def size_auctions(
        self, session: Session, quantity: int, sold_before: int, *, is_cross: bool = False
    ) -> dict[str, int]:
        found = super().size_auctions(session, quantity, sold_before, is_cross=is_cross)
        if not self.limits(session).auction_quantity:
            found["strategy"] = session.terms.auction_without_tunnel
        return found
