from datetime import datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.allocation.domain import capture, instrument_status
from clearing.allocation.models import OUTSIDE_VENUE, Access, Trade
from clearing.allocation.rules.allocations import ALC_23
from clearing.registry.domain import contracts
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, AccountType, Instrument, Market
from clearing.registry.queries import accounts_of
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Instant, Quantity, Reference, SignedPrice, Text, Whole, find
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.timekeeping import clock

NUMBER_MAX = 10**18


class OutsideTradeInput(Input):
    instrument = Reference(Instrument)
    number = Whole(min_value=0, max_value=NUMBER_MAX, label=_("the venue's trade number"))
    price = SignedPrice()
    quantity = Quantity()
    buyer = Reference(Participant, label=_("buyer"))
    seller = Reference(Participant, label=_("seller"))
    buy_account = Text(required=False, label=_("buyer's account"))
    sell_account = Text(required=False, label=_("seller's account"))
    traded_at = Instant(required=False, label=_("time"), help_text=_("Now, if left out."))
    buy_access = serializers.ChoiceField(Access.choices, required=False, label=_("buyer's access"))
    sell_access = serializers.ChoiceField(
        Access.choices, required=False, label=_("seller's access")
    )
    buy_session = Whole(
        required=False, min_value=0, max_value=NUMBER_MAX, label=_("buyer's automated session")
    )
    sell_session = Whole(
        required=False, min_value=0, max_value=NUMBER_MAX, label=_("seller's automated session")
    )
    large_lot = serializers.BooleanField(default=False, label=_("large lot"))

    seldom_used = ("buy_access", "sell_access", "buy_session", "sell_session", "large_lot")


@operation(
    "trade.capture", _("Capture an outside trade"), allowed=supervisors, input=OutsideTradeInput
)
def trade_capture(
    *,
    actor: Actor,
    now: datetime,
    instrument: Instrument,
    number: int,
    price: Decimal,
    quantity: int,
    buyer: Participant,
    seller: Participant,
    buy_account: str | None = None,
    sell_account: str | None = None,
    traded_at: datetime | None = None,
    large_lot: bool = False,
    **access: Any,
) -> Trade:
    """Lots and ticks are not checked. An ineligible account's side goes to the error account."""
    today = clock.business_date(now)
    contracts.check_price(instrument, price, today)
    capture.check_time(traded_at or now, now)
    capture.check_outside_instrument(instrument, today)
    instrument_status.check_open([instrument], now, "instrument")
    capture.check_outside_broker(buyer, "buyer")
    capture.check_outside_broker(seller, "seller")
    Headroom().take(instrument, quantity, price)
    if large_lot and not (
        instrument.market == Market.CASH
        and quantity >= (instrument.minimum_large_lot or quantity + 1)
    ):
        detail = _(
            "A large lot is a cash trade of at least its instrument's minimum, which must be set."
        )
        raise Refused(ALC_23, detail, field="large_lot")
    numbered = Trade.objects.filter(
        trade_date=today, instrument=instrument, venue=OUTSIDE_VENUE, number=number
    )
    if numbered.exists():
        detail = _("Today's trade number %(number)d in %(symbol)s is already captured.")
        raise Conflict(detail % {"number": number, "symbol": instrument.symbol}, field="number")
    execution = capture.Execution(
        instrument_id=instrument.pk,
        venue=OUTSIDE_VENUE,
        number=number,
        traded_at=traded_at or now,
        price=price,
        quantity=quantity,
        buyer_id=buyer.pk,
        seller_id=seller.pk,
        buy_account_id=_account_id(buyer, buy_account),
        sell_account_id=_account_id(seller, sell_account),
        **access,
    )
    capture.capture(now, [execution])
    if large_lot:
        numbered.update(least_part=instrument.minimum_large_lot)
    return numbered.get()


def _account_id(participant: Participant, code: str | None) -> int | None:
    if code is None:
        return None
    accounts = accounts_of(participant)
    account: Account = find(accounts, Account.full_name(code, participant)) or accounts.get(
        type=AccountType.ERROR
    )
    return account.pk
