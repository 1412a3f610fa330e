"""What differs in an FX spot book outside the engine: its terms, its orders, and no auctions."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from clearing.registry.domain import fx_codes
from clearing.registry.models import Instrument, Market
from clearing.registry.models.kinds import Schedule
from clearing.registry.rules import MKT_76
from clearing.settlement.domain import fx_clients
from clearing.settlement.rules.dollars import MKT_77
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext as _
from marketops.parameters.catalogue import Values, values_at, values_on
from marketops.problems import Invalid, Refused
from marketops.timekeeping import clock
from matching.domain import parameters, timetable, units
from matching.engine.terms import SECOND, WHOLE
from matching.models import AuctionOnly, Group, Listing, OrderType, Phase, TimeInForce, Venue

PLAIN_ORDER = {
    "type": OrderType.LIMIT,
    "time_in_force": TimeInForce.DAY,
    **dict.fromkeys(["stop_price", "display_quantity", "min_quantity"]),
}


def configuration(
    listing: Listing, day: date, values: Values, schedule: list[tuple[int, Phase]]
) -> dict[str, Any]:
    if schedule and fx_codes.schedule_of(listing.instrument) == Schedule.FX_D0:
        (opens, _open), (closes, _closed) = schedule
        early = units.to_micros(clock.instant(day, values_on(day)[timetable.FX_SAME_DAY_CLOSE]))
        closes = min(closes, early)
        schedule = [(min(opens, closes), Phase.CONTINUOUS), (closes, Phase.CLOSED)]
    width = values[parameters.WIDTHS[Group.FX]["r2"]] if listing.tunnels_enabled else 0
    terms = {
        "profile": "fx",
        "tick": units.to_units(listing.instrument.tick),
        "crosses_allowed": False,
        "r2": int(width * WHOLE / 100),
        "least_width": units.to_units(values[parameters.LEAST_WIDTH]),
        "average_interval": values[parameters.FX_CENTRE_INTERVAL] * SECOND,
    }
    return {"terms": terms, "schedule": schedule}


def check_order(instrument: Instrument, terms: Mapping[str, Any]) -> None:
    """For a new order, or the changes to one."""
    for name, plain in PLAIN_ORDER.items():
        if terms.get(name, plain) != plain:
            raise Refused(
                MKT_77, _("FX spot takes only plain limit orders for the day."), field=name
            )
    quantity, most = terms.get("quantity", 0), values_at(clock.now())[parameters.FX_LARGEST_ORDER]
    if quantity % instrument.round_lot or quantity > most:
        detail = _(
            "An order in %(symbol)s is for a multiple of %(lot)d dollars, up to %(most)d, and not "
            "for %(quantity)d."
        )
        facts = {"symbol": instrument, "lot": instrument.round_lot, "quantity": quantity}
        raise Refused(MKT_76, detail % {**facts, "most": most}, field="quantity")
    if "side" in terms:
        fx_clients.check(terms.get("account"))


def has_auctions(listing: Listing, actor: Actor) -> bool:
    return listing.group != Group.FX


def refuse_auction(instrument: Instrument, field: str | None = None) -> None:
    """For any request that would bring an auction about."""
    if instrument.market == Market.FX:
        raise Refused(MKT_77, _("FX spot is never auctioned."), field=field)


def check_listing(instrument: Instrument, venue: str, terms: Mapping[str, Any]) -> None:
    if instrument.market == Market.FX and venue != Venue.B3:
        raise Invalid(_("FX spot trades only under B3's rules."), field="venue")
    for name, usual in (("debut", False), ("auction_only", AuctionOnly.NO)):
        if terms.get(name, usual) != usual:
            refuse_auction(instrument, name)
