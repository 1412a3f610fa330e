"""An RFQ instrument's book takes no orders. It only keeps the hours, the halts and the tunnel."""

from typing import Any

from clearing.registry.models import Instrument, InstrumentKind
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Values, percent
from marketops.problems import Refused
from matching.domain import parameters
from matching.engine.terms import WHOLE
from matching.models import Listing, Phase
from matching.rules.large_lots import SPC_15, SPC_20

TUNNEL = percent(
    f"{parameters.PREFIX}rfq.tunnel",
    _("Requests for quote: rejection tunnel around the asset's reference, % (0 is off)"),
    "10",
    most=1000,
)
OTHER_TUNNELS = ("r2", "a1", "a1_after_market", "a2", "a3", "protection")


def configuration(
    listing: Listing, usual: dict[str, Any], values: Values, schedule: list[tuple[int, Phase]]
) -> dict[str, Any]:
    """It is open from the asset's opening until its closing call, and has no calls of its own."""
    starts = {phase: at for at, phase in reversed(schedule)}
    hours = schedule and [
        (starts[Phase.CONTINUOUS], Phase.CONTINUOUS),
        (starts[Phase.CLOSING_CALL], Phase.CLOSED),
    ]
    width = int(values[TUNNEL] * WHOLE / 100) if listing.tunnels_enabled else 0
    return {"terms": {**usual, **dict.fromkeys(OTHER_TUNNELS, 0), "r1": width}, "schedule": hours}


def refuse_order(instrument: Instrument, *, is_cross: bool) -> None:
    if instrument.kind != InstrumentKind.RFQ:
        return
    if is_cross:
        raise Refused(SPC_15, _("A request for quote takes no crosses."), field="instrument")
    detail = _("%(symbol)s trades by request for quote, and takes no orders.")
    raise Refused(SPC_20, detail % {"symbol": instrument}, field="instrument")
