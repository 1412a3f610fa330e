from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

MKT_61 = Rule(
    "MKT-61",
    _(
        "A forward is declared directly or to a counterparty, with its asset, quantity, price, "
        "rate and term."
    ),
    B3_TRADING,
    "Title III, I 5.1",
)
MKT_62 = Rule(
    "MKT-62",
    _(
        "A financing at a worse rate than the best on offer when its cash trade is registered "
        "is auctioned instead."
    ),
    B3_TRADING,
    "Title III, I 5.1",
)
MKT_63 = Rule(
    "MKT-63",
    _("A forward's renewal is priced within 3% of the last cash trade."),
    B3_TRADING,
    "Title III, I 5.1",
)
MKT_64 = Rule(
    "MKT-64",
    _(
        "No financing is auctioned in an asset that has gone over five sessions untraded, or "
        "has a theoretical price. An auction by public notice lasts an hour or more."
    ),
    B3_TRADING,
    "Title III, I 4.1, 5.1",
)
MKT_65 = Rule(
    "MKT-65",
    _(
        "A forward with its cash trade (TV) books both if the two declarations match, or else "
        "neither. The cash price lies between the best bid and ask."
    ),
    B3_TRADING,
    "Title III, I 5.2",
)
MKT_66 = Rule(
    "MKT-66",
    _(
        "The buyer of an allocated cash purchase may turn it into a forward for the same "
        "investor (TVR). The reverse cash trade stays out of market data."
    ),
    B3_TRADING,
    "Title III, I 5.3",
)
MKT_67 = Rule(
    "MKT-67",
    _("The forwards' lowest, highest, weighted mean and simple mean rates are published."),
    B3_TRADING,
    "Title III, I 5.1",
)
SPC_38 = Rule(
    "SPC-38",
    _(
        "A financing that is large against the issuer's capital is announced and auctioned, by "
        "best rate and then time. The winner also gets the announced cash trade."
    ),
    B3_TRADING,
    "III 6.3.3",
)
TRD_50 = Rule(
    "TRD-50",
    _(
        "The tunnel R5 refuses a forward priced outside the day's range, or with a rate too far "
        "from the nearest DI1's."
    ),
    B3_TRADING,
    "III 7.3.5",
)
POS_37 = Rule(
    "POS-37",
    _("Only the buyer's participant asks to settle a forward early."),
    B3_CLEARING,
    "7.4.1.1",
)
POS_38 = Rule(
    "POS-38",
    _(
        "A fully covered forward settles early from T+1, in whole or part; any other from T+7, "
        "and only whole."
    ),
    B3_CLEARING,
    "7.4.1.1",
)
POS_39 = Rule(
    "POS-39",
    _("Early settlement is one or two business days after the request, and by maturity."),
    B3_CLEARING,
    "7.4.1.1",
)
POS_40 = Rule(
    "POS-40",
    _(
        "An early settlement directed to another custodian is discarded unless that custodian "
        "approves it that day."
    ),
    B3_CLEARING,
    "7.4.1.1",
)
POS_41 = Rule(
    "POS-41",
    _(
        "The forward price is the cash price plus the period's rate, to the cent, with no "
        "discount for settling early."
    ),
    B3_CLEARING,
    "7.4.1.1",
)
POS_42 = Rule(
    "POS-42",
    _("On its own day, an early settlement with no approved direction is cancelled at once."),
    B3_CLEARING,
    "7.4.1.2",
)
POS_43 = Rule(
    "POS-43",
    _("On its own day, one with an approved direction is cancelled if the custodian agrees."),
    B3_CLEARING,
    "7.4.1.2",
)
POS_44 = Rule(
    "POS-44",
    _(
        "On the next business day only a two-day settlement can be cancelled, if the seller and "
        "any custodian agree."
    ),
    B3_CLEARING,
    "7.4.1.2",
)
POS_45 = Rule(
    "POS-45",
    _(
        "From T+1 to the eve of maturity, the buyer may direct the whole delivery to its holder's "
        "deposit account."
    ),
    B3_CLEARING,
    "7.4.2",
)
POS_46 = Rule(
    "POS-46",
    _(
        "A direction is cancelled at once before its approval, and afterwards if the custodian "
        "agrees."
    ),
    B3_CLEARING,
    "7.4.2.1",
)
POS_47 = Rule(
    "POS-47",
    _("Requests on forwards, their answers and their cancellations close at 19:30."),
    B3_CLEARING,
    "7.4.1.3",
)
POS_79 = Rule(
    "POS-79",
    _("What a forward's seller does not deliver is an ordinary failed delivery."),
    B3_CLEARING,
    "7.4.1.1",
)
