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
MKT_63 = Rule(
    "MKT-63",
    _("A forward's renewal is priced within 3% of the last cash trade."),
    B3_TRADING,
    "Title III, I 5.1",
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
