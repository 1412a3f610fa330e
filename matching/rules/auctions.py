from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

TRD_24 = Rule(
    "TRD-24",
    _(
        "The opening, intraday and closing calls are auctions, in which the tunnels R1 and R4 "
        "apply."
    ),
    B3_TRADING,
    "III 5",
)
TRD_25 = Rule(
    "TRD-25",
    _("An auction's price is the one that trades the most. If nothing crosses, there is none."),
    B3_TRADING,
    "III 6.1.1",
)
TRD_26 = Rule(
    "TRD-26",
    _(
        "Among prices that trade as much, the auction takes the tick nearest the last price, "
        "within the range of least surplus."
    ),
    B3_TRADING,
    "III 6.1.1",
)
TRD_27 = Rule(
    "TRD-27",
    _("Orders priced better than an auction's result fill whole."),
    B3_TRADING,
    "III 6.1.1.1",
)
TRD_28 = Rule(
    "TRD-28",
    _(
        "An auction fills market orders first, by time, and then limits by price and time. "
        "Nothing is shared pro rata."
    ),
    B3_TRADING,
    "III 6.1.1.1, 6.1.2",
)
TRD_29 = Rule(
    "TRD-29",
    _(
        "An order that forms the theoretical price may only improve. After the first seconds it "
        "is cancelled only for an operational error."
    ),
    B3_TRADING,
    "III 3.1, 6.1.1.1",
)
TRD_30 = Rule(
    "TRD-30",
    _(
        "In an auction an iceberg's hidden part counts, last at its price. Amending it shows the "
        "whole."
    ),
    B3_TRADING,
    "III 6.1.1.1",
)
TRD_31 = Rule(
    "TRD-31",
    _("A late change in the theoretical figures extends an auction, and so may the venue."),
    B3_TRADING,
    "III 6.1.3",
)
TRD_32 = Rule(
    "TRD-32",
    _(
        "A theoretical price that doubles or halves extends an auction by 15 minutes, unless it "
        "was held by notice."
    ),
    B3_TRADING,
    "III 6.3.5",
)
TRD_33 = Rule(
    "TRD-33",
    _("An auction that was halted past its end resumes for five minutes."),
    B3_TRADING,
    "III 6.2.1.4",
)
TRD_34 = Rule(
    "TRD-34",
    _(
        "An asset untraded for four months, or with too small a float, may trade by auction only, "
        "and only covered sales stand."
    ),
    B3_TRADING,
    "III 6.2.1.4",
)
TRD_35 = Rule(
    "TRD-35",
    _(
        "A trade goes to auction for its size, its price, a debut, a corporate event or a request "
        "made 24 hours ahead. The longest time applies."
    ),
    B3_TRADING,
    "III 6.3, 7.4",
)
TRD_36 = Rule(
    "TRD-36", _("The venue may start an auction at any time."), B3_TRADING, "III 6.2.1.4, 6.3.8"
)
TRD_37 = Rule(
    "TRD-37",
    _(
        "The average quantity is that of 30 sessions. It is off on the day after an offering, and "
        "rises to a quantity that triggers it."
    ),
    B3_TRADING,
    "III 6.3.1",
)
TRD_38 = Rule(
    "TRD-38",
    _(
        "ETFs, BDRs, units, options, rights and warrants each take their quantity triggers from "
        "figures of their own kind."
    ),
    B3_TRADING,
    "III 6.3.3",
)
TRD_40 = Rule(
    "TRD-40",
    _(
        "A controlling holder's sales over five sessions count together. A sale of control takes "
        "only rival bids for the whole lot."
    ),
    B3_TRADING,
    "III 6.3.7",
)
