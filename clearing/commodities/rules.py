from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

MKT_30 = Rule(
    "MKT-30",
    _("In an agricultural derivative, no firm is told who else trades or bids."),
    B3_TRADING,
    "Title III, I 3",
)
MKT_75 = Rule(
    "MKT-75",
    _(
        "An ex-pit trade closes a forward contract between the same clients: as a hedge, as "
        "arbitrage (not in agricultural futures) or to close out a default. Its documents come by "
        "the end of the session before. Its volume is published, but stays out of statistics and "
        "settlement prices."
    ),
    B3_TRADING,
    "Title III, II 4",
)
STL_76 = Rule(
    "STL-76",
    _(
        "A commodity's delivery needs a graded lot in an accredited warehouse, a seller that is "
        "short and proves its title, and a buyer that is long and free to receive."
    ),
    B3_CLEARING,
    "9.1.1.4",
)
STL_77 = Rule(
    "STL-77",
    _(
        "The seller gives notice by 18:00, and the house decides by 20:00. On the contract's days, "
        "buyers see the lot from 10:00 and choose by 18:00; billing data and the invoice follow; "
        "the buyer pays in the net balance; the delivery order is issued; and the seller is paid "
        "on a later day."
    ),
    B3_CLEARING,
    "9.1.1.4",
)
STL_78 = Rule(
    "STL-78",
    _(
        "The oldest positions choose first, and are assigned what is left after 18:00. Under a "
        "notice of intention, lots are only assigned."
    ),
    B3_CLEARING,
    "9.1.1.4",
)
STL_79 = Rule(
    "STL-79",
    _(
        "A lot is delivered when its quality receipt arrives or its deadline lapses. Where the "
        "contract has no receipt, it is delivered once paid, invoiced and unchallenged in time."
    ),
    B3_CLEARING,
    "9.1.1.4",
)
STL_80 = Rule(
    "STL-80",
    _(
        "The seller, with its notice, and the buyer, with its billing data, may name a third "
        "party. A CMN 2.687 non-resident must name a resident. The original party stays liable."
    ),
    B3_CLEARING,
    "9.1.1.4.1",
)
STL_81 = Rule(
    "STL-81",
    _(
        "When a commodity's delivery fails, the house may extend its dates, name a substitute or "
        "settle it in cash. The member of the party at fault bears fines and differences."
    ),
    B3_CLEARING,
    "9.1.5.3",
)
STL_97 = Rule(
    "STL-97",
    _(
        "Whoever does not want delivery closes its position before trading ends. Late documents "
        "and invoices may be fined, as the contract provides."
    ),
    B3_CLEARING,
    "9.1.1.4",
)
OFC_55 = Rule(
    "OFC-55",
    _(
        "A delivery period that ends in a stop ends on the day of resumption, and the future "
        "expires on the next. The house may instead move both by the days lost."
    ),
    B3_CLEARING,
    "15.2.5, 16.5",
)
