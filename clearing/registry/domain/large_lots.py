"""Which assets may trade in large lots, and under which ticker."""

from clearing.registry.domain import tickers
from clearing.registry.models import Instrument, InstrumentKind
from clearing.registry.models.kinds import LARGE_LOT_SUFFIXES
from clearing.registry.rules import SPC_11
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import QUANTITY_MAX
from marketops.parameters.catalogue import whole_number
from marketops.problems import Refused

MINIMUM_LOT = whole_number(
    "large_lots.minimum_lot",
    _("Minimum lot of a new large-lot instrument that states none"),
    10_000,
    least=1,
    most=QUANTITY_MAX,
)
ELIGIBLE_KINDS = (
    *(InstrumentKind.SHARE, InstrumentKind.UNIT, InstrumentKind.BDR),
    *(InstrumentKind.ETF, InstrumentKind.FUND),
)


def check_asset(symbol: str, kind: str, asset: Instrument) -> None:
    is_elsewhere = asset.tokenised or tickers.is_organised_otc(asset.symbol)
    if asset.kind not in ELIGIBLE_KINDS or asset.fixed_income or is_elsewhere:
        detail = _(
            "Large lots are for the exchange's shares, units, BDRs and equity or listed funds, "
            "and %(symbol)s is none of those."
        )
        raise Refused(SPC_11, detail % {"symbol": asset}, field="underlying")
    if symbol != (ticker := asset.symbol + LARGE_LOT_SUFFIXES[kind]):
        detail = _("This kind of large lot in %(symbol)s has the ticker %(ticker)s.")
        raise Refused(SPC_11, detail % {"symbol": asset, "ticker": ticker}, field="symbol")


def imported_as_other(symbol: str) -> Instrument | None:
    return Instrument.objects.filter(symbol=symbol, kind=InstrumentKind.OTHER, live=True).first()


def take_over(stored: Instrument, draft: Instrument) -> None:
    """The draft is saved in its place, and so keeps its prices."""
    draft.pk, draft.live, draft.registered_on = stored.pk, True, stored.registered_on
    draft.name, draft.isin = draft.name or stored.name, draft.isin or stored.isin
    draft.save()
