from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.registry.models import Category
from clearing.settlement.models import FEE_RATE, FeeProduct, TradingFee
from clearing.settlement.rules.fees import OFC_36
from marketops.access.actors import Actor, supervisors
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Day, Exact, Input
from marketops.operations import operation
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import clock


def _rate(label: StrOrPromise, most: int) -> Exact:
    return Exact(default=ZERO, min_value=ZERO, max_value=Decimal(most), label=label, **FEE_RATE)


class TradingFeeInput(Input):
    product = serializers.ChoiceField(FeeProduct.choices, label=_("product"))
    valid_from = Day(label=_("valid from"))
    trading_rate = _rate(_("trading, % of volume"), 100)
    clearing_rate = _rate(_("clearing, % of volume"), 100)
    unit_fee = _rate(_("trading, R$ a unit"), 1000)
    day_trade = serializers.BooleanField(default=False, label=_("for day trades"))
    category = serializers.ChoiceField(
        Category.choices,
        required=False,
        label=_("investor's category"),
        help_text=_("Any, if left out."),
    )
    min_volume = Amount(
        required=False,
        label=_("from a day's volume of"),
        help_text=_("One account's, in this product."),
    )


@operation("trading_fee.set", _("Add a line"), allowed=supervisors, input=TradingFeeInput)
def trading_fee_set(
    *, actor: Actor, now: datetime, valid_from: date, min_volume: Decimal = ZERO, **line: Any
) -> TradingFee:
    """From its date it replaces the line for the same product, trade type, category and volume."""
    if valid_from < clock.business_date(now):
        raise Refused(OFC_36, _("A fee cannot apply to the past."), field="valid_from")
    feed.announce(
        now, "trading_fee.set", {"valid_from": valid_from, "min_volume": min_volume, **line}
    )
    return TradingFee.objects.create(valid_from=valid_from, min_volume=min_volume, **line)
