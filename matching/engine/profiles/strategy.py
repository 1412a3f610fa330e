"""A strategy's book, under B3's rules. Its tunnels come from those of its legs."""

from functools import partial

from matching.engine.profiles.b3 import Profile
from matching.engine.session import Session
from matching.engine.terms import NEVER
from matching.engine.tunnels import UNBOUNDED, Band, Limits

NO_TUNNELS = (0, NEVER) * 5
# As `Band(*limits)`, without a call in Python. Every trade in a leg makes its strategies' anew.
_band = partial(tuple.__new__, Band)


class StrategyProfile(Profile):
    def limits(self, session: Session) -> Limits:
        terms = session.terms
        # A leg that lacks a tunnel has added NEVER to its limits.
        ends = session.leg_limits or NO_TUNNELS
        r1 = _band(ends[0:2]) if ends[1] < NEVER else UNBOUNDED
        r2 = _band(ends[2:4]) if ends[3] < NEVER else UNBOUNDED
        a1 = _band(ends[4:6]) if ends[5] < NEVER else UNBOUNDED
        a2 = _band(ends[6:8]) if ends[7] < NEVER else UNBOUNDED
        a3 = _band(ends[8:10]) if ends[9] < NEVER else UNBOUNDED
        narrowest = _band((max(a1[0], a2[0], a3[0]), min(a1[1], a2[1], a3[1])))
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
