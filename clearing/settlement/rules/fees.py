from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

OFC_36 = Rule(
    "OFC-36",
    _(
        "Fees come from a dated table, by product, investor's category, volume, and day trade or "
        "not."
    ),
    B3_CLEARING,
    "14",
)
OFC_37 = Rule(
    "OFC-37", _("Fees fall on the participant that settles the trade."), B3_CLEARING, "14"
)
OFC_38 = Rule(
    "OFC-38",
    _("A day trade is the smaller of one account's purchases and sales of an asset on one day."),
    B3_CLEARING,
    "14",
)
OFC_40 = Rule("OFC-40", _("Each PNP and PL gets a fee file after day end."), B3_CLEARING, "14.1")
