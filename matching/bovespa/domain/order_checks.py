"""Who may trade what at Bovespa."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

from clearing.allocation.models import Allocation
from clearing.registry.models import TRANSITORY_TYPES, Account, Instrument, InstrumentKind
from marketops.access.models import Participant, Role
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from marketops.timekeeping import clock
from matching.bovespa import rules
from matching.bovespa.models import RelatedPerson
from matching.domain.rulebooks import OrderChecks
from matching.models import LIVE, Listing, Order, Venue

LISTED = compiled_queries.rows(
    lambda: Listing.objects.filter(venue=Venue.BOVESPA).values_list("instrument")
)


class Relations:
    """Loads nothing until it is asked."""

    def __call__(self, account: Account, instrument: Instrument) -> None:
        if self.watches(instrument):
            self.check(account)

    def watches(self, instrument: Instrument) -> bool:
        return instrument.pk in self._listed

    def check(self, account: Account) -> None:
        if self._brokers.get(account.holder, account.participant_id) != account.participant_id:
            detail = _(
                "The holder of %(account)s is related to another broker, and trades only through "
                "it."
            )
            raise Refused(rules.BOV_50, detail % {"account": account}, field="account")

    @cached_property
    def _listed(self) -> set[int]:
        return {instrument for (instrument,) in LISTED()}

    @cached_property
    def _brokers(self) -> dict[str | None, int]:
        brokers = Participant.objects.filter(roles__contains=[Role.PNP]).exclude(document=None)
        related = RelatedPerson.objects.filter(ended_at=None)
        return dict(
            [
                *brokers.values_list("document", "pk"),
                *related.values_list("investor__document", "participant"),
            ]
        )


class BovespaChecks(OrderChecks):
    def __init__(self, now: datetime, participant_id: int) -> None:
        super().__init__(now, participant_id)
        self._relations = Relations()
        # The sides that this request has taken in expiring series, by holder.
        self._sides: dict[tuple[int, str], str] = {}

    def new(self, terms: dict[str, Any]) -> None:
        instrument, account = terms["instrument"], terms.get("account")
        self.amend(instrument, terms)
        if account:
            self._relations.check(account)
        is_expiring = instrument.is_option and instrument.expiry == clock.business_date(self.now)
        if is_expiring and not instrument.listing.day_trades_at_expiry:
            self._check_no_day_trade(instrument, account, terms["side"])

    def amend(self, instrument: Instrument, changes: Mapping[str, Any]) -> None:
        asset = instrument.underlying if instrument.kind == InstrumentKind.ODD_LOT else None
        if asset and changes.get("quantity", 0) >= asset.round_lot:
            detail = _("An odd lot is below %(lot)d. Send whole lots in %(symbol)s.")
            raise Refused(
                rules.BOV_2, detail % {"lot": asset.round_lot, "symbol": asset}, field="quantity"
            )

    def cross(self, buy: Mapping[str, Any], sell: Mapping[str, Any]) -> None:
        buyer, seller = buy.get("account"), sell.get("account")
        if not (buyer and seller) or buyer.holder == seller.holder:
            raise Refused(
                rules.BOV_5,
                _("A cross names the accounts of two different clients."),
                field="sell_account",
            )

    def _check_no_day_trade(self, series: Instrument, account: Account | None, side: str) -> None:
        if account is None or account.type in TRANSITORY_TYPES:
            detail = _("On a series' expiry day, an order names the client's own account.")
            raise Refused(rules.BOV_41, detail, field="account")
        same_client = {
            "participant": self.participant_id,
            "instrument": series,
            "account__investor": account.investor_id,
        }
        # Orders are read before trades, so a fill in between is seen twice and never missed.
        others = (
            Order.objects.filter(**same_client, status__in=LIVE),
            Allocation.objects.filter(
                **same_client, trade_date=clock.business_date(self.now), live=True
            ),
        )
        if (
            any(rows.exclude(side=side).exists() for rows in others)
            or self._sides.setdefault((series.pk, account.holder), side) != side
        ):
            detail = _(
                "%(symbol)s expires today, and this client is on its other side: that is a day "
                "trade."
            )
            raise Refused(rules.BOV_41, detail % {"symbol": series}, field="side")
