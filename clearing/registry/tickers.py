"""What a B3 ticker says about its instrument, for when nothing else is known."""

import re

from clearing.registry.models import InstrumentKind, OptionRight, ShareClass

SYMBOL = r"[A-Z0-9][A-Z0-9-]{0,19}"
ISSUER = r"[A-Z0-9]{4}"
FUTURE_MONTHS = "FGHJKMNQUVXZ"
LAST_CALL_LETTER = "L"

KIND_BY_NUMBER = {
    **dict.fromkeys((1, 2), InstrumentKind.RIGHT),
    **dict.fromkeys(range(3, 9), InstrumentKind.SHARE),
    **dict.fromkeys((9, 10), InstrumentKind.RECEIPT),
    **dict.fromkeys(range(11, 31), InstrumentKind.UNIT),
    **dict.fromkeys(range(31, 41), InstrumentKind.BDR),
}


# 35 to 40 are BDRs of any class, so theirs has to be given.
CLASS_BY_NUMBER = {
    **dict.fromkeys((1, 3, 9), ShareClass.COMMON),
    **dict.fromkeys((2, 4, 10), ShareClass.PREFERRED),
    5: ShareClass.PREFERRED_A,
    6: ShareClass.PREFERRED_B,
    7: ShareClass.PREFERRED_C,
    8: ShareClass.PREFERRED_D,
    31: ShareClass.BDR_I,
    32: ShareClass.BDR_II,
    33: ShareClass.BDR_III,
    34: ShareClass.BDR_UNSPONSORED,
}
# B marks the organised over-the-counter market, F an odd lot and T a forward. Midpoint (M), RFQ
# (R) and block (Q) tickers do not fit, and so are of no kind that is cleared here.
CASH = re.compile(rf"{ISSUER}([1-9][0-9]?)B?([FT]?)")


def class_of(symbol: str, kind: InstrumentKind) -> ShareClass | None:
    cash = CASH.fullmatch(symbol)
    return CLASS_BY_NUMBER.get(int(cash[1])) if cash and kind_of(symbol) == kind else None


def kind_of(symbol: str) -> InstrumentKind:
    # WINZ25 and BOVV11 have the same shape; only the number tells a year from a kind of asset.
    if re.fullmatch(rf"[A-Z0-9]{{3}}[{FUTURE_MONTHS}](1[4-9]|2[0-9]|30)", symbol):
        return InstrumentKind.FUTURE
    if cash := CASH.fullmatch(symbol):
        by_suffix = {"F": InstrumentKind.ODD_LOT, "T": InstrumentKind.FORWARD}
        if asset := KIND_BY_NUMBER.get(int(cash[1])):
            return by_suffix.get(cash[2], asset)
    if re.fullmatch(rf"{ISSUER}[A-X][0-9]{{1,4}}(W[1-5])?", symbol):
        return InstrumentKind.OPTION
    return InstrumentKind.OTHER


def right_of(option_symbol: str) -> OptionRight:
    return OptionRight.CALL if option_symbol[4] <= LAST_CALL_LETTER else OptionRight.PUT
