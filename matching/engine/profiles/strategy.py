"""A strategy's book, under B3's rules. Its tunnels come from those of its legs."""

from matching.engine.profiles.b3 import Profile
from matching.engine.session import Session
from matching.engine.terms import NEVER
from matching.engine.tunnels import UNBOUNDED, Band, Limits


class StrategyProfile(Profile):
    def limits(self, session: Session) -> Limits:
        terms = session.terms
        r1, r2, a1, a2, a3 = [Band(*band) for band in session.leg_bands] or [UNBOUNDED] * 5
        narrowest = Band(max(a1.low, a2.low, a3.low), min(a1.high, a2.high, a3.high))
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
