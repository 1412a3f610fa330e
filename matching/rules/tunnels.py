from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

TRD_41 = Rule(
    "TRD-41",
    _(
        "The tunnel R1 is centred on the reference price all day, and its limits round inward to "
        "the cent."
    ),
    B3_TRADING,
    "III 7.3.1",
)
TRD_42 = Rule(
    "TRD-42",
    _("R1 refuses a day order outside it, and a longer one that buys above it or sells below it."),
    B3_TRADING,
    "III 7.3.1",
)
TRD_43 = Rule(
    "TRD-43",
    _("A stop from an earlier day that fires beyond R1 is repriced to its limit."),
    B3_TRADING,
    "III 7.3.1",
)
TRD_45 = Rule(
    "TRD-45",
    _(
        "Outside auctions, the tunnel R2 refuses a purchase at or above it and a sale at or below "
        "it."
    ),
    B3_TRADING,
    "III 7.3.2",
)
TRD_46 = Rule(
    "TRD-46",
    _("A stop's limit must be nearer its trigger than the last price is to R2's limit."),
    B3_TRADING,
    "III 7.3.2",
)
TRD_47 = Rule(
    "TRD-47",
    _(
        "R2 and A2 follow the last trade or the settlement price; where so listed, a better bid "
        "or ask, or a newer outside price."
    ),
    B3_TRADING,
    "III 7.3.2, 7.4.2",
)
TRD_49 = Rule(
    "TRD-49", _("The tunnel R4 refuses an order above a maximum quantity."), B3_TRADING, "III 7.3.4"
)
TRD_51 = Rule(
    "TRD-51",
    _(
        "A trade on or past an auction tunnel starts an auction instead. The order's earlier "
        "fills stand."
    ),
    B3_TRADING,
    "III 7.4",
)
TRD_52 = Rule(
    "TRD-52",
    _("A1 is centred on the reference, then on the opening, then on each auction that it starts."),
    B3_TRADING,
    "III 7.4.1",
)
TRD_53 = Rule(
    "TRD-53",
    _(
        "The after-market refuses an aggressor priced on or past its tunnel, and freezes if only "
        "the trade would be."
    ),
    B3_TRADING,
    "III 7.4.1",
)
TRD_54 = Rule(
    "TRD-54",
    _(
        "A3 is centred on the last interval's average price, or else on the last price. An "
        "outside price may replace it."
    ),
    B3_TRADING,
    "III 7.4.3",
)
TRD_55 = Rule(
    "TRD-55",
    _("The quantity tunnel A4 is the lower of the triggers by average and by capital."),
    B3_TRADING,
    "III 7.4.4",
)
TRD_56 = Rule(
    "TRD-56",
    _("An auction whose price or quantity is outside the protection tunnel is extended once."),
    B3_TRADING,
    "III 7.5",
)
TRD_60 = Rule(
    "TRD-60",
    _(
        "Auction tunnels change with 30 minutes' notice, R1 and R4 with 5, and R2 and the "
        "protection tunnel at once."
    ),
    B3_TRADING,
    "III 7",
)
TRD_44 = Rule(
    "TRD-44", _("A derivative has no tunnel R1 in its last session."), B3_TRADING, "III 7.3.1"
)
TRD_87 = Rule(
    "TRD-87",
    _(
        "A derivative may trade by auction only, or have each day's first trade auctioned, with "
        "R2 and A2 off until then."
    ),
    B3_TRADING,
    "III 6.2.1.4, 7.3.2",
)
