"""FX spot's one tunnel. What keeps it out of auctions, and moves that tunnel, is in `fx_spot`."""

from matching.engine.profiles.b3 import Profile
from matching.engine.session import Session
from matching.engine.terms import NEVER
from matching.engine.tunnels import UNBOUNDED, Limits, outward


class FxProfile(Profile):
    rules = {"TRD-45": "MKT-78"}

    def limits(self, session: Session) -> Limits:
        terms = session.terms
        centre = session.r2_centre or session.reference
        band = outward(centre, terms.r2, terms.least_width, terms.tick)
        return Limits(UNBOUNDED, band, {}, UNBOUNDED, NEVER, NEVER)
