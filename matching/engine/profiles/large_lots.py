"""The two hidden books for large lots. Their matching is in `large_lots`."""

from matching.engine.profiles.b3 import Profile
from matching.engine.session import Auction, Session
from matching.engine.terms import NEVER
from matching.engine.tunnels import UNBOUNDED, Limits, inward


class MidpointProfile(Profile):
    """It has no tunnels of its own, and goes by its asset's."""

    is_hidden = True
    holds_auctions = False

    def limits(self, session: Session) -> Limits:
        return Limits(UNBOUNDED, UNBOUNDED, {}, UNBOUNDED, NEVER, NEVER)


class BlockProfile(Profile):
    """Its auctions are never extended, because an extension would tell of a hidden order."""

    is_hidden = True

    def limits(self, session: Session) -> Limits:
        band = inward(session.reference, session.terms.r1, 0, session.terms.tick)
        return Limits(band, UNBOUNDED, {}, UNBOUNDED, NEVER, NEVER)

    def extensions_on_change(self, session: Session, auction: Auction) -> dict[str, int]:
        return {}

    def extensions_at_end(
        self, session: Session, auction: Auction, limits: Limits
    ) -> dict[str, int]:
        return {}
