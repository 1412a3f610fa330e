from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

SPC_12 = Rule(
    "SPC-12",
    _("A large lot that meets a quantity trigger is auctioned in the central book instead."),
    B3_TRADING,
    "III 8",
)
SPC_13 = Rule(
    "SPC-13",
    _(
        "In Midpoint and the block book each trade is for the minimum lot or more, and a "
        "remainder below it is cancelled."
    ),
    B3_TRADING,
    "III 8.1, 8.3",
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
SPC_16 = Rule(
    "SPC-16",
    _(
        "Midpoint orders last for the day and trade only with each other, halfway between the "
        "asset's best visible bid and ask, while its book is open and has both."
    ),
    B3_TRADING,
    "III 8.1",
)
SPC_17 = Rule(
    "SPC-17",
    _(
        "A Midpoint order needs a limit, which only decides whether it may trade. Those that may "
        "rank by time alone."
    ),
    B3_TRADING,
    "III 8.1",
)
SPC_18 = Rule(
    "SPC-18",
    _("A midpoint between two ticks makes two trades, half the quantity at each tick."),
    B3_TRADING,
    "III 8.1",
)
SPC_19 = Rule(
    "SPC-19",
    _("Midpoint has no tunnels or auctions of its own, and respects its asset's tunnels."),
    B3_TRADING,
    "III 7.2.4.1",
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
SPC_25 = Rule(
    "SPC-25",
    _(
        "The block book ranks limit orders by price and time. It trades by auction only, or "
        "continuously with any auctions and closing call that the venue sets."
    ),
    B3_TRADING,
    "III 8.3",
)
