from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

SPC_12 = Rule(
    "SPC-12",
    _("A large lot that meets a quantity trigger is auctioned in the central book instead."),
    B3_TRADING,
    "III 8",
)
SPC_14 = Rule(
    "SPC-14",
    _(
        "Midpoint and block orders are hidden. Every large-lot trade is published at once, with "
        "its price, quantity and brokers."
    ),
    B3_TRADING,
    "III 8.1-8.3",
)
SPC_15 = Rule(
    "SPC-15",
    _(
        "Midpoint and requests for quote take no crosses. The block book takes one within its "
        "tunnel and minimum lot, unless a better order rests."
    ),
    B3_TRADING,
    "III 4.3.3.2, 8",
)
SPC_20 = Rule(
    "SPC-20",
    _(
        "Only a PNP requests a quote or answers one. A request has an instrument, a limit, a side "
        "and a quantity, and gets an id."
    ),
    B3_TRADING,
    "III 8.2",
)
SPC_24 = Rule(
    "SPC-24",
    _(
        "Requests for quote and the block book have no auction tunnel, only a rejection tunnel "
        "around the asset's reference price."
    ),
    B3_TRADING,
    "III 7.2.4",
)
