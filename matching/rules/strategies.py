from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

MKT_36 = Rule(
    "MKT-36",
    _(
        "A structured trade's legs trigger no stop, and leave the last price, the settlement price "
        "and the statistics alone. A neutral spread's count towards no market protection."
    ),
    B3_TRADING,
    "Title III, I 3.1.5",
)
MKT_57 = Rule(
    "MKT-57",
    _(
        "Legs are priced from their last or reference prices. The gap to the strategy's price is "
        "shared pro rata to their values, and the largest takes the remainder."
    ),
    B3_TRADING,
    "Title III, I 4",
)
MKT_59 = Rule(
    "MKT-59",
    _(
        "An option strategy without an auction tunnel trades by auctions of five minutes or more, "
        "which a box's order joins for at least the smallest lot shown. No strategy takes a "
        "market-on-auction order."
    ),
    B3_TRADING,
    "Title III, I 4.1",
)
SPC_26 = Rule(
    "SPC-26",
    _(
        "The best limit orders in a future's maturities make synthetic orders in its strategies, "
        "for the quantity that they show."
    ),
    B3_TRADING,
    "III 11",
)
SPC_27 = Rule(
    "SPC-27",
    _(
        "A synthetic order's price is the difference between its legs, and never goes through the "
        "strategy's best opposite order."
    ),
    B3_TRADING,
    "III 11",
)
SPC_28 = Rule(
    "SPC-28",
    _(
        "A synthetic order trades only with a real one, in all its legs at once. It ranks behind "
        "real orders at its price, and ignores self-trade prevention."
    ),
    B3_TRADING,
    "III 11",
)
SPC_29 = Rule(
    "SPC-29",
    _(
        "A synthetic order exists only inside every tunnel and quantity limit, while the strategy "
        "and its legs are open, and follows its sources."
    ),
    B3_TRADING,
    "III 11",
)
SPC_30 = Rule(
    "SPC-30",
    _("Strategies with implied orders, synthetic orders and their trades are flagged."),
    B3_TRADING,
    "III 11",
)
TRD_59 = Rule(
    "TRD-59",
    _("A strategy's tunnels are added up from those of its legs, by their sides and ratios."),
    B3_TRADING,
    "III 7.2.5",
)
