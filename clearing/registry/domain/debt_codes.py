"""Whether private fixed income's code fits its terms, and the trading group that they give."""

from clearing.registry.domain import tickers
from clearing.registry.models import Instrument, InstrumentKind, SettlementMode
from clearing.registry.rules import MKT_27, MKT_28, MKT_69
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.warnings import warn

GROUPS: dict[str | None, str] = {
    SettlementMode.GROSS: "0B",
    SettlementMode.SAME_DAY: "0L",
    SettlementMode.NEXT_DAY: "1L",
}
ETF_GROUP = "2L"
OTC_GROUP = "9F"


def is_otc(instrument: Instrument) -> bool:
    """Debt of the organised OTC market, whose book's trades settle gross."""
    is_gross = instrument.settlement_mode == SettlementMode.GROSS
    return is_gross and tickers.is_otc_debt(instrument.symbol)


def group_of(instrument: Instrument) -> str | None:
    if is_otc(instrument):
        return OTC_GROUP
    is_etf = instrument.kind == InstrumentKind.ETF and instrument.settlement_mode
    return ETF_GROUP if is_etf else GROUPS.get(instrument.settlement_mode)


def check(instrument: Instrument) -> None:
    """A code of another form only warns, since a venue may have codes of its own."""
    symbol = instrument.symbol
    if instrument.kind == InstrumentKind.ETF:
        if instrument.fixed_income and not tickers.DEBT_ETF.fullmatch(symbol):
            detail = _("%(symbol)s is not a fixed-income ETF's code: four characters, two digits.")
            warn(MKT_27, detail % {"symbol": symbol})
    elif instrument.kind == InstrumentKind.DEBENTURE:
        code = tickers.DEBT.fullmatch(symbol)
        is_otc_code = tickers.is_otc_debt(symbol)
        natures = tickers.OTC_NATURES if is_otc_code else tickers.DEBT_NATURES
        if not code or code["nature"] not in natures:
            detail = _(
                "%(symbol)s is not a private debt code, such as VALE-DEB11L1: the issuer, a "
                "hyphen, the nature (%(natures)s), the issue and series, and the settlement code."
            )
            names = {"symbol": symbol, "natures": ", ".join(natures)}
            warn(MKT_69 if is_otc_code else MKT_27, detail % names)
        if code:
            _check_settlement_code(instrument)


def _check_settlement_code(debt: Instrument) -> None:
    if not (mode := tickers.settlement_mode_of(debt.symbol)):
        raise Refused(MKT_28, why_barred(debt.symbol), field="symbol")
    if mode != debt.settlement_mode:
        detail = _("The code %(symbol)s says how it settles: %(mode)s.")
        names = {"symbol": debt, "mode": mode.label}
        rule = MKT_69 if tickers.is_otc_debt(debt.symbol) else MKT_28
        raise Refused(rule, detail % names, field="settlement_mode")


def why_barred(symbol: str) -> str:
    detail = _(
        "%(symbol)s cannot have that settlement code. Private debt ends in B0, L0 or L1; a CRI, "
        "CRA or FID only in B0. L2 is for ETFs."
    )
    return detail % {"symbol": symbol}


def check_etf(instrument: Instrument) -> None:
    mode = instrument.settlement_mode
    is_in_group = instrument.fixed_income and mode == SettlementMode.NEXT_DAY
    if instrument.kind == InstrumentKind.ETF and mode and not is_in_group:
        detail = _("Of ETFs, only a fixed-income one states how it settles: on the next day.")
        raise Refused(MKT_28, detail, field="settlement_mode")
