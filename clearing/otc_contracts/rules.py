from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

ACC_39 = Rule(
    "ACC-39",
    _(
        "The house guarantees both sides of swaps, flexible options, and currency and stock "
        "forwards; and of an ETF's creation or redemption, if all the assets of its index are "
        "deposited and accepted."
    ),
    B3_CLEARING,
    "3.1",
)
ACC_40 = Rule(
    "ACC-40", _("Only a swap may be guaranteed for one of its sides alone."), B3_CLEARING, "3.1"
)
ACC_41 = Rule(
    "ACC-41",
    _(
        "Registered private fixed income has no guarantee, and settles gross. So does an ETF's "
        "creation or redemption, if any asset of its index is not deposited or not accepted."
    ),
    B3_CLEARING,
    "3.1",
)
STL_2 = Rule(
    "STL-2",
    _(
        "A partly guaranteed amount enters the net balance only if it credits the party that asked "
        "for the guarantee. Otherwise the parties settle it directly."
    ),
    B3_CLEARING,
    "8.1.1.1",
)
OFC_39 = Rule(
    "OFC-39",
    _("An OTC trade with no guarantee pays fees, even if it settles elsewhere."),
    B3_CLEARING,
    "14",
)
