"""The listing of a Midpoint or block book, which runs beside its asset's central book."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from clearing.registry.models import Instrument, InstrumentKind
from clearing.registry.rules import SPC_11
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Values, percent
from marketops.problems import Invalid, Refused
from matching.domain import parameters, strategies
from matching.domain.refusals import SENTENCES
from matching.engine.terms import WHOLE
from matching.models import AuctionOnly, Listing, Phase
from matching.rules.large_lots import SPC_19

BLOCK_TUNNEL = percent(
    f"{parameters.PREFIX}block.tunnel",
    _("Block book: rejection tunnel around the asset's reference, % (0 is off)"),
    "10",
    most=1000,
)
# Sizes and the other tunnels are read from the asset's book, at each command.
USUAL_TERMS = ("tick", "crosses_allowed", "average_interval", "reopening_auction")
CYCLE_TERMS = ("cycle_auction", "cycle_pause")


def refuse_auction(instrument: Instrument, field: str) -> None:
    if instrument.kind == InstrumentKind.MIDPOINT:
        raise Refused(SPC_19, SENTENCES["no_midpoint_auction"], field=field)


def refuse_own(listing: Listing) -> None:
    """For a command that the book would ignore, because it follows its asset in that."""
    if listing.is_hidden:
        detail = _("%(symbol)s follows %(asset)s. Do this in the listing of %(asset)s.")
        raise Refused(SPC_11, detail % {"symbol": listing, "asset": listing.instrument.underlying})


def check_listing(instrument: Instrument, terms: Mapping[str, Any]) -> None:
    auction_only = terms.get("auction_only", AuctionOnly.NO)
    if auction_only != AuctionOnly.NO:
        refuse_auction(instrument, "auction_only")
    if auction_only == AuctionOnly.BLOCK and instrument.kind != InstrumentKind.BLOCK:
        raise Invalid(_("This is not a block book."), field="auction_only")


def join_family(instrument: Instrument, terms: Mapping[str, Any], today: date) -> dict[str, Any]:
    """Ties it to its asset's book, and gives its listing's terms."""
    locks.hold(locks.Lock.REGISTRY)
    asset = Listing.objects.get(instrument=instrument.asset_id)
    first_day = max(terms.get("first_day", today), asset.first_day)
    return {**strategies.tie([asset]), "group": asset.group, "first_day": first_day}


def configuration(
    listing: Listing, usual: Mapping[str, Any], values: Values, schedule: Sequence[tuple[int, str]]
) -> dict[str, Any]:
    instrument = listing.instrument
    has_tunnel = instrument.kind == InstrumentKind.BLOCK and listing.tunnels_enabled
    terms = {
        **{name: usual[name] for name in (*USUAL_TERMS, *CYCLE_TERMS) if name in usual},
        "profile": instrument.kind,
        "underlying": instrument.asset_id,
        "minimum_lot": instrument.minimum_lot,
        "crosses_yield": listing.crosses_yield,
        "r1": int(values[BLOCK_TUNNEL] * WHOLE / 100) if has_tunnel else 0,
    }
    return {"terms": terms, "schedule": _hours(listing, schedule) if schedule else []}


def _hours(listing: Listing, schedule: Sequence[tuple[int, str]]) -> list[tuple[int, str]]:
    """Both end with the regular session. Midpoint takes orders early, ready for the opening."""
    starts = {phase: at for at, phase in reversed(schedule)}
    is_midpoint = listing.instrument.kind == InstrumentKind.MIDPOINT
    opening = starts[Phase.PRE_OPENING if is_midpoint else Phase.CONTINUOUS]
    call = [(starts[Phase.CLOSING_CALL], Phase.CLOSING_CALL)] if listing.closing_call else []
    return [(opening, Phase.CONTINUOUS), *call, *strategies.regular_session(schedule)[-2:]]
