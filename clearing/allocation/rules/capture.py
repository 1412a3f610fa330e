from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

ACC_1 = Rule(
    "ACC-1",
    _("A PNP trades, allocates, and sends and receives give-ups."),
    B3_CLEARING,
    "6.2.1, 6.3",
)
ACC_2 = Rule(
    "ACC-2",
    _("A PL receives give-ups and allocates them. It neither trades nor gives up."),
    B3_CLEARING,
    "6.2.1, 6.3",
)
ACC_3 = Rule(
    "ACC-3", _("A PN registers investors, but does not allocate."), B3_CLEARING, "2.2.1, 6.2.1"
)
ACC_42 = Rule(
    "ACC-42", _("The house is the counterparty of both sides of a trade."), B3_CLEARING, "3.2"
)
ALC_1 = Rule(
    "ALC-1",
    _(
        "A trade is captured only on its own business day, between active PNPs, in a valid "
        "instrument. An outside venue's also needs their consent, and leave to trade the "
        "instrument."
    ),
    B3_CLEARING,
    "6.1.1",
)
ALC_2 = Rule(
    "ALC-2",
    _(
        "A trade whose account cannot take it, or gives up to one that cannot, goes to the error "
        "account."
    ),
    B3_CLEARING,
    "6.1.1",
)
ALC_4 = Rule(
    "ALC-4",
    _("A trade that names no account goes to its broker's capture account."),
    B3_CLEARING,
    "6.1.1",
)
ALC_5 = Rule(
    "ALC-5",
    _(
        "Capture of outside trades closes at 19:00, or at 20:00 on a day when equity options "
        "expire."
    ),
    B3_CLEARING,
    "6.1.1.1",
)
ALC_6 = Rule(
    "ALC-6",
    _("Cancelling a trade cancels its allocations and give-ups, and everyone involved is told."),
    B3_CLEARING,
    "6.1.2",
)
ALC_89 = Rule(
    "ALC-89",
    _("A broker is told of each captured trade, and can fetch them all in a file."),
    B3_CLEARING,
    "6.1.1",
)
TRD_61 = Rule(
    "TRD-61",
    _(
        "A correction or cancellation is asked for within 30 minutes of the trade, an inclusion "
        "within 30 of the close. The other broker, and any evidence, each have 30 minutes. A late "
        "request is justified and reported."
    ),
    B3_TRADING,
    "III 9.1",
)
TRD_62 = Rule(
    "TRD-62",
    _("A trade cancelled for breaking the rules is entered again for an auction."),
    B3_TRADING,
    "III 9",
)
TRD_63 = Rule(
    "TRD-63",
    _(
        "A broker may have trades cancelled without consent if it asks within 10 minutes and the "
        "loss reaches R$ 10,000,000."
    ),
    B3_TRADING,
    "III 9.3",
)
TRD_64 = Rule(
    "TRD-64",
    _(
        "The fine for that is from 20% of the loss to R$ 50,000,000, or up to twice the loss if "
        "the error is unproven. It repays the harmed pro rata."
    ),
    B3_TRADING,
    "III 9.3",
)
TRD_88 = Rule(
    "TRD-88",
    _("The venue may cancel a call's trades and, after notice, hold it again."),
    B3_TRADING,
    "III 5.1-5.3",
)
ALC_7 = Rule(
    "ALC-7",
    _(
        "Futures that the house lists for it are captured in blocks, if they come from an "
        "automated session to an enrolled normal account."
    ),
    B3_CLEARING,
    "6.1.3",
)
ALC_8 = Rule(
    "ALC-8",
    _("A capture block joins trades of one instrument, price, date, session, side and account."),
    B3_CLEARING,
    "6.1.3",
)
ALC_9 = Rule(
    "ALC-9",
    _(
        "A capture block is released when its interval ends or it is full, and its limits count "
        "from then."
    ),
    B3_CLEARING,
    "6.1.3",
)
ALC_10 = Rule(
    "ALC-10", _("A capture block is allocated or given up only whole."), B3_CLEARING, "6.1.3"
)
ALC_11 = Rule(
    "ALC-11",
    _(
        "Cancelling a trade cancels its capture block. The other trades form a new one, in the "
        "original account."
    ),
    B3_CLEARING,
    "6.1.3.1",
)
ALC_12 = Rule(
    "ALC-12",
    _(
        "The house may dissolve a capture block, whose trades go singly to the original account "
        "with new limits."
    ),
    B3_CLEARING,
    "6.1.3.2",
)
