"""Tunnels that a model outside the engine has worked out, and sent through the journal."""

from matching.engine.session import Session
from matching.engine.terms import NEVER
from matching.engine.tunnels import UNBOUNDED, Band, Limits, outward


def applied(plain: Limits, session: Session) -> Limits:
    """The model moves a tunnel, but turns none on that the book's terms or state have off."""
    model, terms = session.model, session.terms
    static, auctions = plain.static, dict(plain.auctions)
    if "move" in model:
        centre = max(session.reference + model["move"], terms.tick)
        rejection, a2, a3 = (
            outward(centre, width, terms.least_width, terms.tick)
            for width in (terms.r2, terms.a2, terms.a3)
        )
    else:
        # A premium rightly moves by more than any percentage of its own past prices.
        ceiling = model.get("ceiling", NEVER)
        rejection = Band(*(min(limit, ceiling) for limit in model["rejection"]))
        a2, a3 = Band(*model["auction"]), UNBOUNDED
        static = Band(0, ceiling) if terms.r2 and ceiling != NEVER else UNBOUNDED
        if not session.regular_over:
            auctions["a1"] = UNBOUNDED
    auctions |= {"a2": _if_on(auctions["a2"], a2), "a3": _if_on(auctions["a3"], a3)}
    lows, highs = zip(*auctions.values(), strict=True)
    return plain._replace(
        static=static,
        moving=_if_on(plain.moving, rejection),
        auctions=auctions,
        narrowest=Band(max(lows), min(highs)),
    )


def _if_on(plain: Band, modelled: Band) -> Band:
    return plain if plain == UNBOUNDED else modelled
