"""What each kind of contract takes, and which guarantees it admits."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from clearing.allocation.domain import capture
from clearing.otc_contracts import rules
from clearing.otc_contracts.models import EtfIndex, Guarantee, OtcContract, OtcKind
from clearing.registry.domain.products import ASSET_KINDS
from clearing.registry.models import Instrument, InstrumentKind, Market
from marketops.i18n.messages import gettext as _
from marketops.i18n.messages import join
from marketops.problems import Refused
from marketops.rules import Rule


class Profile(NamedTuple):
    # The first is the usual one. With none, the ETF's index decides.
    guarantees: Sequence[Guarantee]
    # An account that is barred from it cannot be a party.
    market: Market
    required: Collection[str]
    optional: Collection[str] = ()
    asset_kinds: Collection[str] = ()


FULL, PARTIAL, NONE = Guarantee
STOCKS = (InstrumentKind.SHARE, InstrumentKind.UNIT, InstrumentKind.BDR, InstrumentKind.ETF)
PURCHASE = ("asset", "quantity", "price")
ETF_UNITS = Profile([], Market.CASH, PURCHASE, asset_kinds=[InstrumentKind.ETF])
PROFILES: dict[str, Profile] = {
    OtcKind.SWAP: Profile(
        [FULL, PARTIAL],
        Market.FUTURES,
        ("maturity", "notional", "buy_index", "sell_index"),
        ("buy_percent", "buy_rate", "sell_percent", "sell_rate"),
    ),
    OtcKind.FLEXIBLE_OPTION: Profile(
        [FULL],
        Market.OPTIONS,
        (*PURCHASE, "maturity", "right"),
        ("premium",),
        (*STOCKS, InstrumentKind.INDEX),
    ),
    OtcKind.CURRENCY_FORWARD: Profile([FULL], Market.FORWARDS, ("quantity", "price", "maturity")),
    OtcKind.STOCK_FORWARD: Profile([FULL], Market.FORWARDS, (*PURCHASE, "maturity"), (), STOCKS),
    OtcKind.ETF_CREATION: ETF_UNITS,
    OtcKind.ETF_REDEMPTION: ETF_UNITS,
    OtcKind.FIXED_INCOME: Profile([NONE], Market.CASH, PURCHASE, (), [InstrumentKind.DEBENTURE]),
}
TERMS = {name for each in PROFILES.values() for name in (*each.required, *each.optional)}
RULE_OF: dict[str, Rule] = {FULL: rules.ACC_39, PARTIAL: rules.ACC_40, NONE: rules.ACC_41}


def guarantee_for(contract: OtcContract) -> str:
    """The one that it asks for, or else the usual one. It refuses one that is not admitted."""
    admitted, cause = PROFILES[contract.kind].guarantees, ""
    if not admitted:
        index = EtfIndex.objects.filter(etf=contract.asset).first()
        if index is None:
            detail = _("The house has not entered the index of %(symbol)s, which decides this.")
            raise Refused(rules.ACC_39, detail % {"symbol": contract.asset}, field="asset")
        cause = why_unguaranteed(index, contract.date)
        admitted = [NONE if cause else FULL]
    asked = contract.guarantee or admitted[0]
    if asked not in admitted:
        detail = _("%(kind)s: it is registered only with: %(guarantees)s.") % {
            "kind": contract.get_kind_display(),
            "guarantees": ", ".join(str(each.label) for each in admitted),
        }
        raise Refused(RULE_OF[asked], join([detail, cause]) if cause else detail, field="guarantee")
    return asked


def why_unguaranteed(index: EtfIndex, day: date) -> str:
    """An asset is deposited if a carteira can hold it, and accepted if its trades settle net."""
    deposited = Instrument.objects.filter(
        symbol__in=index.assets, kind__in=ASSET_KINDS, live=True, delisted_on=None
    )
    accepted = {each.symbol for each in deposited if _is_accepted(each, day)}
    if missing := [each for each in index.assets if each not in accepted]:
        detail = _("Its index has assets that are not deposited or not accepted: %(symbols)s.")
        return detail % {"symbols": ", ".join(missing)}
    return ""


def _is_accepted(asset: Instrument, day: date) -> bool:
    try:
        capture.check_instrument(asset, day)
    except Refused:
        return False
    return True
