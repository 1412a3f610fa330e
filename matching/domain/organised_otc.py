"""The organised OTC market runs on B3's book. Its rules have other numbers, and its debt settles
gross.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any

from clearing.allocation.domain.capture import Execution
from clearing.registry.domain import debt_codes, tickers
from clearing.registry.models import Account, AccountType, Instrument
from clearing.registry.rules import MKT_69
from clearing.settlement.domain import gross
from clearing.settlement.models import GrossTrade
from marketops.i18n.messages import gettext as _
from marketops.money import to_cents
from marketops.problems import Refused
from matching.models import Auction, GrossFill, Venue
from matching.models.listings import Cause

# Its own rule, for each of the exchange's that it repeats.
RULES = {
    "TRD-1": "MKT-69",
    "TRD-32": "MKT-72",
    "TRD-35": "MKT-70",
    "TRD-37": "MKT-71",
    "TRD-40": "MKT-74",
}
AUCTION_TUNNELS = ("a1", "a1_after_market", "a2", "a3")
RULES_BY_CAUSE: dict[str, Collection[str]] = {
    Cause.AVERAGE: ("TRD-35", "TRD-37"),
    **dict.fromkeys((Cause.CAPITAL, Cause.DEBUT, Cause.CORPORATE_EVENT), ("TRD-35",)),
    Cause.CONTROL_SALE: ("TRD-40",),
    Cause.SWING: ("TRD-32",),
}


def cited(instrument: Instrument, rule: str) -> str:
    is_otc = instrument.listing.venue == Venue.B3 and tickers.is_organised_otc(instrument.symbol)
    return RULES.get(rule, rule) if is_otc else rule


def rules_behind(auction: Auction) -> list[str]:
    """The rules on size and tradability that started or extended an auction of B3's."""
    if auction.instrument.listing.venue != Venue.B3:
        return []
    causes = (*auction.causes, *auction.extensions)
    rules = (rule for cause in causes for rule in RULES_BY_CAUSE.get(cause, ()))
    return sorted({cited(auction.instrument, rule) for rule in rules})


def check_listing(instrument: Instrument, venue: str, terms: Mapping[str, Any]) -> None:
    is_debt = debt_codes.is_otc(instrument)
    if is_debt and venue != Venue.B3:
        detail = _("The organised OTC market trades only under B3's rules.")
        raise Refused(MKT_69, detail, field="venue")
    if not is_debt and not terms.get("auction_tunnels", True):
        detail = _(
            "Only the organised OTC market's debt may lose its auction tunnels and keep the others."
        )
        raise Refused(MKT_69, detail, field="auction_tunnels")


def settle_gross(now: datetime, executions: Sequence[Execution]) -> None:
    """Each of a debt book's trades becomes a gross trade, in place of a captured one."""
    instruments = Instrument.objects.in_bulk({each.instrument_id for each in executions})
    for each in executions:
        debt = instruments[each.instrument_id]
        trade = GrossTrade(
            payer_account=_account(each.buyer_id, each.buy_account_id),
            payee_account=_account(each.seller_id, each.sell_account_id),
            asset=debt,
            quantity=each.quantity,
            amount=to_cents(Fraction(each.price) * each.quantity / debt.quotation_factor),
            reference=f"{debt} #{each.number}",
        )
        gross.begin(trade, now)
        GrossFill.objects.create(
            gross_trade=trade, **{name: getattr(each, name) for name in GrossFill.OF_THE_EXECUTION}
        )


def _account(participant_id: int, named_id: int | None) -> Account:
    own = Account.objects.filter(participant=participant_id)
    return own.get(pk=named_id) if named_id else own.get(type=AccountType.CAPTURE)
