"""When a subscription receipt may trade."""

from datetime import date

from clearing.registry.models import Instrument, InstrumentKind
from clearing.registry.rules import MKT_25
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused


def traded_in(instrument: Instrument) -> Instrument | None:
    """The receipt that its trades deliver, if they deliver one."""
    asset = instrument.underlying if instrument.kind == InstrumentKind.ODD_LOT else instrument
    return asset if asset and asset.kind == InstrumentKind.RECEIPT else None


def why_barred(instrument: Instrument, day: date) -> str:
    receipt = traded_in(instrument)
    if receipt and not receipt.fully_paid:
        return _("%(symbol)s is not fully paid.") % {"symbol": receipt}
    if receipt and (last := receipt.last_trading_day) and last < day:
        return _("%(symbol)s traded through %(last)s.") % {"symbol": receipt, "last": last}
    return ""


def check_tradable(instrument: Instrument, day: date) -> None:
    if detail := why_barred(instrument, day):
        raise Refused(MKT_25, detail, field="instrument")
