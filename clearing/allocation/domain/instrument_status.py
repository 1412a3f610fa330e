"""Whether an instrument is halted, or its trading has ended. Each check takes many at once."""

from collections.abc import Collection
from datetime import date, datetime

from clearing.allocation import hooks
from clearing.allocation.hooks import Ending
from clearing.allocation.rules.capture import ALC_1
from clearing.registry.domain import delisting
from clearing.registry.domain.products import ASSET_KINDS
from clearing.registry.models import Instrument, InstrumentKind
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import clock


def check_open(instruments: Collection[Instrument], now: datetime, field: str) -> None:
    """For a trade that was made away from our books."""
    check_not_ended(instruments, clock.business_date(now), ALC_1, field)
    halted = {key for find in hooks.HALTS for key in find(instruments, now)}
    for each in instruments:
        if each.pk in halted:
            detail = _("Trading in %(symbol)s is halted.") % {"symbol": each}
            raise Refused(ALC_1, detail, field=field)


def check_not_ended(instruments: Collection[Instrument], day: date, rule: Rule, field: str) -> None:
    for refusal in ended(instruments, day, rule, field).values():
        raise refusal


def ended(
    instruments: Collection[Instrument], day: date, rule: Rule, field: str
) -> dict[int, Refused]:
    """Odd lots and derivatives end with their asset. Only the asset trades in a special auction."""
    found = delisting.refusals(instruments, rule, field)
    endings = _endings({_asset_of(each) for each in instruments}, day)
    for each in instruments:
        ending = endings.get(_asset_of(each))
        is_spot = each.kind in (*ASSET_KINDS, InstrumentKind.ODD_LOT)
        if ending and not (is_spot and ending.auction == day):
            found.setdefault(each.pk, _ended(each, ending, rule, field))
    return found


def check_new_contract(
    asset: Instrument, day: date, rule: Rule, *, authorised_until: date | None = None
) -> None:
    """The house may authorise one that matures in time for a bankrupt issuer's last settlement."""
    delisting.check_listed([asset], rule, "asset")
    if ending := _endings([asset.pk], day).get(asset.pk):
        last = ending.last_settlement
        if not (authorised_until and last and authorised_until <= last):
            raise _ended(asset, ending, rule, "asset")


def _asset_of(instrument: Instrument) -> int:
    is_asset = instrument.is_asset
    return instrument.pk if is_asset else instrument.underlying_id or instrument.pk


def _endings(asset_ids: Collection[int], day: date) -> dict[int, Ending]:
    return {key: ending for find in hooks.ENDINGS for key, ending in find(asset_ids, day).items()}


def _ended(instrument: Instrument, ending: Ending, rule: Rule, field: str) -> Refused:
    detail = _("A corporate action ended trading in %(symbol)s on %(day)s.")
    return Refused(rule, detail % {"symbol": instrument, "day": ending.last_traded}, field=field)
