"""The words in which products are declared."""

from django.db import models

from marketops.i18n.messages import gettext_lazy as _


class InstrumentKind(models.TextChoices):
    SHARE = "share", _("Share")
    UNIT = "unit", _("Unit")
    BDR = "bdr", _("BDR")
    ETF = "etf", _("ETF")
    FUND = "fund", _("Fund")
    RIGHT = "right", _("Subscription right")
    RECEIPT = "receipt", _("Subscription receipt")
    WARRANT = "warrant", _("Warrant")
    DEBENTURE = "debenture", _("Private fixed income")
    GOVERNMENT_BOND = "government_bond", _("Federal bond")
    BASKET = "basket", _("Basket")
    ODD_LOT = "odd_lot", _("Odd lot")
    MIDPOINT = "midpoint", _("Large lot: Midpoint")
    RFQ = "rfq", _("Large lot: request for quote")
    BLOCK = "block", _("Large lot: block book")
    INDEX = "index", _("Index")
    OPTION = "option", _("Option")
    FUTURE = "future", _("Future")
    FORWARD = "forward", _("Forward")
    STRATEGY = "strategy", _("Strategy")
    FX_SPOT = "fx_spot", _("FX spot")
    EXERCISE = "exercise", _("Exercise of an option")
    LOAN = "loan", _("Loan of an asset")
    OTHER = "other", _("Other")


# What each kind of large lot adds to its asset's ticker.
LARGE_LOT_SUFFIXES: dict[str, str] = {
    InstrumentKind.MIDPOINT: "M",
    InstrumentKind.RFQ: "R",
    InstrumentKind.BLOCK: "Q",
}
LARGE_LOT_KINDS = tuple(LARGE_LOT_SUFFIXES)
# The asset itself, traded in another book.
LOT_KINDS = (InstrumentKind.ODD_LOT, *LARGE_LOT_KINDS)


class Currency(models.TextChoices):
    BRL = "BRL", _("Reais")
    USD = "USD", _("US dollars")


def currency_column() -> "models.CharField[str, str]":
    """With a default in the database, stored rows become reais without being rewritten."""
    return models.CharField(
        _("currency"), max_length=3, choices=Currency, default=Currency.BRL, db_default=Currency.BRL
    )


class Market(models.TextChoices):
    """What an account can be barred from."""

    CASH = "cash", _("Cash equities")
    OPTIONS = "options", _("Options")
    FUTURES = "futures", _("Futures")
    FORWARDS = "forwards", _("Forwards")
    LENDING = "lending", _("Lending and borrowing")
    BORROWING = "borrowing", _("Borrowing equities")
    FX = "fx", _("FX spot")


class Schedule(models.TextChoices):
    """Which cut-offs a trade goes by."""

    CASH = "cash", _("Cash equities")
    OPTION = "option", _("Options")
    EXPIRING_OPTION = "expiring_option", _("Equity options on their expiry date")
    FUTURE = "future", _("Financial futures")
    STOCK_FUTURE = "stock_future", _("Stock futures")
    IN_DELIVERY = "in_delivery", _("Commodity futures in their delivery period")
    FORWARD = "forward", _("Forwards")
    DEBT_D0 = "debt_d0", _("Private fixed income, D+0")
    DEBT_D1 = "debt_d1", _("Private fixed income, D+1")
    LOAN_D0 = "loan_d0", _("Electronic loans, D+0")
    LOAN_D1 = "loan_d1", _("Electronic loans, D+1")
    FX_D0 = "fx_d0", _("FX spot, D+0")
    FX_D1 = "fx_d1", _("FX spot, D+1")
    FX_D2 = "fx_d2", _("FX spot, D+2")


SPOT = (Schedule.CASH, Schedule.DEBT_D0, Schedule.DEBT_D1)
LOANS = (Schedule.LOAN_D0, Schedule.LOAN_D1)
FX = (Schedule.FX_D0, Schedule.FX_D1, Schedule.FX_D2)
# The schedules whose trades deliver an asset.
DELIVERING = (*SPOT, *LOANS)
SQL_DELIVERING = str(tuple(each.value for each in DELIVERING))


class FeeProduct(models.TextChoices):
    CASH = "cash", _("Cash equities")
    FIXED_INCOME = "fixed_income", _("Private fixed income")
    OPTION = "option", _("Options")
    EXERCISE = "exercise", _("Exercises")
    FUTURE = "future", _("Futures")
    FORWARD = "forward", _("Forwards")
