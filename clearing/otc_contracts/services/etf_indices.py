from datetime import datetime

from rest_framework import serializers

from clearing.otc_contracts import rules
from clearing.otc_contracts.domain import kinds
from clearing.otc_contracts.models import EtfIndex
from clearing.registry.domain import tickers
from clearing.registry.models import Instrument, InstrumentKind
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Words
from marketops.operations import operation
from marketops.records import feed
from marketops.timekeeping import clock
from marketops.warnings import warn


class EtfIndexInput(Input):
    example = {"etf": "BOVA11"}

    etf = Reference(
        Instrument,
        among=lambda actor: Instrument.objects.filter(kind=InstrumentKind.ETF),
        label=_("ETF"),
    )
    assets = Words(
        child=serializers.RegexField(
            rf"^{tickers.SYMBOL.replace('A-Z', 'A-Za-z')}\Z",
            error_messages={"invalid": _("Use up to 20 letters and digits.")},
        ),
        allow_empty=False,
        max_length=5000,
        label=_("assets of its index"),
        help_text=_("Their symbols, with those that are not deposited here."),
    )


@operation("etf_index.set", _("Set an ETF's index"), allowed=supervisors, input=EtfIndexInput)
def etf_index_set(*, actor: Actor, now: datetime, etf: Instrument, assets: list[str]) -> EtfIndex:
    """It replaces the earlier list, and decides the guarantee of what is confirmed from now on."""
    symbols = sorted({each.upper() for each in assets})
    index, _created = EtfIndex.objects.update_or_create(etf=etf, defaults={"assets": symbols})
    if cause := kinds.why_unguaranteed(index, clock.business_date(now)):
        warn(rules.ACC_41, cause)
    feed.announce(now, "etf_index.set", {"etf": etf.symbol})
    return index
