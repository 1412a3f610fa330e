"""What a B3 ticker says about its instrument, for when nothing else is known."""

import re
from datetime import date, timedelta
from typing import NamedTuple

from clearing.registry.models import InstrumentKind, OptionRight, SettlementMode, ShareClass
from clearing.registry.models.kinds import LARGE_LOT_SUFFIXES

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
KIND_BY_SUFFIX = {
    "F": InstrumentKind.ODD_LOT,
    "T": InstrumentKind.FORWARD,
    **{suffix: InstrumentKind(kind) for kind, suffix in LARGE_LOT_SUFFIXES.items()},
}
# B marks the organised over-the-counter market.
CASH = re.compile(rf"{ISSUER}([1-9][0-9]?)B?([{''.join(KIND_BY_SUFFIX)}]?)")
OTC_EQUITY = re.compile(rf"{ISSUER}[1-9][0-9]?BF?")

DEBT = re.compile(rf"{ISSUER}-(?P<nature>[A-Z]{{3}})[A-Z0-9]{{2}}(?P<settlement>[A-Z0-9]{{2}})")
DEBT_ETF = re.compile(rf"{ISSUER}[0-9]{{2}}")
DEBT_NATURES = ("CRA", "CRI", "DCA", "DEB", "LFI", "NPR")
# The organised OTC market's debt has this settlement code, and two more natures.
OTC_SETTLEMENT = "0B"
OTC_NATURES = (*DEBT_NATURES, "FIC", "FID")
GROSS_NATURES = ("CRA", "CRI", "FID")
MODE_BY_CODE = {
    OTC_SETTLEMENT: SettlementMode.GROSS,
    "B0": SettlementMode.GROSS,
    "L0": SettlementMode.SAME_DAY,
    "L1": SettlementMode.NEXT_DAY,
}

# A stock future's root has four characters and the type of share; any other's has three.
FUTURE = re.compile(rf"(?:[A-Z0-9]{{3}}|{ISSUER}[A-Z])([{FUTURE_MONTHS}])(1[4-9]|[23][0-9])")
# The same in any year, for a ticker that is known to be a future's.
DATED = re.compile(rf"(?:[A-Z0-9]{{3}}|{ISSUER}[A-Z])([{FUTURE_MONTHS}])([0-9]{{2}})")
# A weekly's last letter is its weekday, or W for the monthly series' own.
OPTION = re.compile(rf"{ISSUER}([A-X])[0-9]{{1,4}}(?:([A-EW])([1-5]))?")
MONTHLY_WEEKDAY = "E"
# An option on a future or on spot. A daily one has its day, and a continuous one its hour too.
ROOT_LENGTH, STRIKE_DIGITS = 3, 6
ON_CONTRACT = re.compile(
    rf"([A-Z0-9]{{{ROOT_LENGTH}}})(?:([01][0-9]|2[0-3])?(0[1-9]|[12][0-9]|3[01]))?"
    rf"([{FUTURE_MONTHS}])([0-9]{{2}})([CP])([0-9]{{{STRIKE_DIGITS}}})"
)
RIGHT_LETTERS: dict[str, str] = {OptionRight.CALL: "C", OptionRight.PUT: "P"}


class OptionTicker(NamedTuple):
    root: str
    hour: int | None
    day: int | None
    year: int
    month: int
    right: OptionRight
    # Its class says where the decimal point goes.
    strike: int

    @property
    def future(self) -> str:
        """The ticker of the future with the same root and month."""
        return _dated(self.root, self.year, self.month)


def class_of(symbol: str, kind: InstrumentKind) -> ShareClass | None:
    cash = CASH.fullmatch(symbol)
    return CLASS_BY_NUMBER.get(int(cash[1])) if cash and kind_of(symbol) == kind else None


def kind_of(symbol: str) -> InstrumentKind:
    # WINZ25 and BOVV11 have the same shape. Only the number shows whether it is a year.
    if (future := FUTURE.fullmatch(symbol)) and int(future[2]) <= max(
        number for number, kind in KIND_BY_NUMBER.items() if kind == InstrumentKind.UNIT
    ):
        return InstrumentKind.FUTURE
    if (cash := CASH.fullmatch(symbol)) and (asset := KIND_BY_NUMBER.get(int(cash[1]))):
        return KIND_BY_SUFFIX.get(cash[2], asset)
    if OPTION.fullmatch(symbol):
        return InstrumentKind.OPTION
    return InstrumentKind.DEBENTURE if settlement_mode_of(symbol) else InstrumentKind.OTHER


def settlement_mode_of(symbol: str) -> SettlementMode | None:
    """None unless it is a private debt code, with a settlement code that its nature may have."""
    if not (debt := DEBT.fullmatch(symbol)):
        return None
    mode = MODE_BY_CODE.get(debt["settlement"])
    return None if debt["nature"] in GROSS_NATURES and mode != SettlementMode.GROSS else mode


def is_otc_debt(symbol: str) -> bool:
    return symbol.endswith(OTC_SETTLEMENT) and bool(DEBT.fullmatch(symbol))


def is_organised_otc(symbol: str) -> bool:
    return is_otc_debt(symbol) or bool(OTC_EQUITY.fullmatch(symbol))


def right_of(option_symbol: str) -> OptionRight:
    return OptionRight.CALL if option_symbol[4] <= LAST_CALL_LETTER else OptionRight.PUT


def month_of_option(symbol: str) -> int | None:
    option = OPTION.fullmatch(symbol)
    return (ord(option[1]) - ord("A")) % 12 + 1 if option else None


def weekly_expiry(symbol: str, year: int, monthly: str = MONTHLY_WEEKDAY) -> date | None:
    """Before any holiday moves it. None unless the ticker is a weekly's, with such a day."""
    option, month = OPTION.fullmatch(symbol), month_of_option(symbol)
    if not (option and month and option[2]):
        return None
    weekday = ord(option[2].replace("W", monthly)) - ord("A")
    first = date(year, month, 1)
    day = first + timedelta(days=(weekday - first.weekday()) % 7, weeks=int(option[3]) - 1)
    return day if day.month == month else None


def month_of_future(symbol: str) -> tuple[int, int] | None:
    """Its year and month."""
    future = DATED.fullmatch(symbol)
    return (2000 + int(future[2]), FUTURE_MONTHS.index(future[1]) + 1) if future else None


def read_option(symbol: str) -> OptionTicker | None:
    """None unless it is the ticker of an option on a future or on spot."""
    if not (found := ON_CONTRACT.fullmatch(symbol)):
        return None
    root, hour, day, month, year, letter, strike = found.groups()
    return OptionTicker(
        root,
        int(hour) if hour else None,
        int(day) if day else None,
        2000 + int(year),
        FUTURE_MONTHS.index(month) + 1,
        OptionRight.CALL if letter == RIGHT_LETTERS[OptionRight.CALL] else OptionRight.PUT,
        int(strike),
    )


def write_option(root: str, year: int, month: int, right: str, strike: int) -> str:
    return f"{_dated(root, year, month)}{RIGHT_LETTERS[right]}{strike:0{STRIKE_DIGITS}}"


def with_right(symbol: str, right: str) -> str:
    """The same ticker of an option on a future, for that right."""
    return symbol[: -STRIKE_DIGITS - 1] + RIGHT_LETTERS[right] + symbol[-STRIKE_DIGITS:]


def option_prefix(underlying: str, right: str, month: int) -> str:
    """An equity or index option's ticker, without its digits."""
    return underlying[:4] + chr(ord("A") + month - 1 + 12 * (right == OptionRight.PUT))


def _dated(root: str, year: int, month: int) -> str:
    return f"{root}{FUTURE_MONTHS[month - 1]}{year % 100:02}"
