from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

TRD_72 = Rule(
    "TRD-72",
    _(
        "A mass cancel ends one connection's orders that fit all its filters, but not those valid "
        "beyond the day or locked in an auction."
    ),
    B3_TRADING,
    "III 10",
)
TRD_73 = Rule(
    "TRD-73",
    _(
        "Only an investor cancels on its own behalf, by its id, across its direct connections, "
        "and with no side filter."
    ),
    B3_TRADING,
    "III 10",
)
TRD_74 = Rule(
    "TRD-74",
    _(
        "A mass cancel may block or unblock its connection or investor id. Each order's "
        "connection is told."
    ),
    B3_TRADING,
    "III 10",
)
TRD_75 = Rule(
    "TRD-75",
    _(
        "An investor id has 12 digits and begins with 100 to 899. One that begins with 1 has 0 as "
        "its fourth digit."
    ),
    B3_TRADING,
    "IV 5.2",
)
TRD_76 = Rule(
    "TRD-76",
    _(
        "Two orders with one investor id do not trade. The aggressor says which of them is "
        "cancelled."
    ),
    B3_TRADING,
    "IV 5.3",
)
TRD_77 = Rule(
    "TRD-77",
    _(
        "Self-trade prevention acts first, and a minimum or a fill-or-kill is then tested on "
        "other parties' orders."
    ),
    B3_TRADING,
    "IV 5.3",
)
TRD_78 = Rule(
    "TRD-78",
    _("Self-trade prevention is off in auctions, and for a trade that starts one."),
    B3_TRADING,
    "IV 5.3",
)
TRD_79 = Rule(
    "TRD-79",
    _("Every order passes its broker's pre-trade limits for the client."),
    B3_TRADING,
    "IV 1.1",
)
TRD_80 = Rule(
    "TRD-80",
    _(
        "Market protection cancels a connection's orders when they fill too fast, and refuses new "
        "ones until it is reset."
    ),
    B3_TRADING,
    "IV 3",
)
TRD_81 = Rule(
    "TRD-81",
    _(
        "Market protection never cuts a sweep short. Its counters restart each interval, each day "
        "and on a change."
    ),
    B3_TRADING,
    "IV 3.2",
)
TRD_82 = Rule(
    "TRD-82",
    _(
        "Messages above a connection's cap for one second are rejected or queued, as its broker "
        "chose."
    ),
    B3_TRADING,
    "IV 4",
)
TRD_83 = Rule(
    "TRD-83",
    _(
        "A connection may have its orders cancelled when it logs out or falls silent, unless it "
        "returns within its grace time."
    ),
    B3_TRADING,
    "IV 6",
)
MKT_1 = Rule(
    "MKT-1",
    _("Only a PNP sets up a trading connection, and each carries one participant's flow."),
    B3_TRADING,
    "I 1, 2",
)
MKT_2 = Rule(
    "MKT-2",
    _("A connection has one execution means, which limits who sends what through it."),
    B3_TRADING,
    "I 3.1",
)
MKT_3 = Rule(
    "MKT-3",
    _("A sponsored direct connection takes only its client's own orders."),
    B3_TRADING,
    "I 3.2",
)
MKT_4 = Rule(
    "MKT-4",
    _(
        "What the venue enters by itself bears its own sender location and no operator; what it "
        "enters on request keeps the participant's."
    ),
    B3_TRADING,
    "I 2",
)
MKT_5 = Rule(
    "MKT-5",
    _("The user, client, source address, professional and instrument of every order are kept."),
    B3_TRADING,
    "I 2",
)
