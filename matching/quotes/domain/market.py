"""What the books say of an RFQ instrument: its hours, its halts, its tunnel and its triggers."""

from datetime import datetime
from decimal import Decimal

from clearing.registry.models import Instrument
from marketops.i18n.messages import gettext as _
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.timekeeping import clock
from matching.domain import units
from matching.engine.profiles import PROFILES
from matching.engine.session import CLOSED, Session
from matching.engine.terms import NEVER
from matching.models import BookState, Command, CommandKind, Listing
from matching.quotes.rules import SPC_21
from matching.rules.large_lots import SPC_12, SPC_24
from matching.rules.orders import TRD_4


class Market:
    """The instrument's own book and its asset's, as the matching loop last stored them."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self._listings = Listing.objects.filter(instrument__in=[instrument.pk, instrument.asset_id])
        states = dict(self._listings.values_list("instrument", "engine_state"))
        self.own = Session.from_json(states[instrument.pk])
        self.asset = Session.from_json(states[instrument.asset_id])

    def check_not_halted(self) -> None:
        """A halt counts from its entry in the journal, and until the book has reopened."""
        coming = Command.objects.filter(
            listing__in=self._listings,
            sequence=None,
            kind__in=[CommandKind.HALT, CommandKind.MATERIAL_FACT],
        )
        if self.own.is_held or self.own.auction or self.asset.is_held or coming.exists():
            detail = _("Trading in %(symbol)s is halted.") % {"symbol": self.instrument}
            raise Refused(TRD_4, detail, field="instrument")

    def check_open(self, now: datetime) -> None:
        self.check_not_halted()
        if self.own.state != BookState.OPEN or units.to_micros(now) >= self.own.phase_ends_at:
            detail = _("%(symbol)s takes requests only while its asset trades continuously.")
            raise Refused(TRD_4, detail % {"symbol": self.instrument}, field="instrument")

    def check_ends_in_time(self, ends_at: datetime) -> None:
        closes = self.own.start_of(CLOSED)
        if units.to_micros(ends_at) > closes:
            detail = _("A request must end by %(time)s, when the book closes.")
            names = {"time": clock.as_text(units.to_instant(closes))}
            raise Refused(SPC_21, detail % names, field="seconds")

    def check_price(self, price: Decimal) -> None:
        low, high = PROFILES[self.own.terms.profile].limits(self.own).static
        if high < NEVER and not low <= units.to_units(price) <= high:
            prices = {"price": price, "low": units.to_price(low), "high": units.to_price(high)}
            detail = _("%(price)s is outside the tunnel, %(low)s to %(high)s.")
            names = {name: decimal_text(value) for name, value in prices.items()}
            raise Refused(SPC_24, detail % names, field="price")

    def check_size(self, quantity: int, sold_before: int) -> None:
        """`sold_before` is what a controlling holder's sale is added to."""
        if PROFILES[self.asset.terms.profile].size_auctions(self.asset, quantity, sold_before):
            detail = _(
                "A lot of %(quantity)d meets a quantity trigger, so it must be auctioned in the "
                "book of %(symbol)s."
            )
            names = {"quantity": quantity, "symbol": self.instrument.underlying}
            raise Refused(SPC_12, detail % names, field="quantity")
