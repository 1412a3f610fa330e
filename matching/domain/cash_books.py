"""What a forward with its cash trade needs to know of the asset's book."""

from django.db.models import Max, Min, Q

from clearing.allocation.models import Side
from clearing.derivatives.hooks import CashBook
from clearing.registry.models import Instrument
from marketops.timekeeping import calendars
from matching.engine.profiles import PROFILES
from matching.engine.session import Session
from matching.models import Listing, Order, OrderStatus, Place
from matching.models.listings import Cause


def read(asset: Instrument, quantity: int) -> CashBook | None:
    listing = Listing.objects.filter(instrument=asset).first()
    if listing is None:
        return None
    session = Session.from_json(listing.engine_state)
    booked = Order.objects.filter(instrument=asset, status=OrderStatus.OPEN, place=Place.BOOKED)
    best = booked.aggregate(
        bid=Max("price", filter=Q(side=Side.BUY)), ask=Min("price", filter=Q(side=Side.SELL))
    )
    idle = 0 if session.last_price else session.idle_sessions
    # The book keeps one cause for its first trade's auction, so the asset's ex date counts too.
    first_idle_day = calendars.exchange().shift(listing.session_date, -idle)
    is_ex = bool(asset.ex_since and first_idle_day <= asset.ex_since <= listing.session_date)
    is_repriced = bool(session.first_trade and session.first_trade[0] == Cause.CORPORATE_EVENT)
    sizes = PROFILES[session.terms.profile].size_auctions(session, quantity, 0)
    return CashBook(
        **best,
        idle_sessions=idle,
        has_theoretical_price=not session.last_price and (is_ex or is_repriced),
        needs_notice=Cause.CAPITAL in sizes,
    )
