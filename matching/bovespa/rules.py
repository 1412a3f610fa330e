from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import BOVESPA, Rule

BOV_1 = Rule(
    "BOV-1",
    _(
        "The day has a pre-opening and continuous trading. Index stocks, their options and "
        "over-the-counter assets close by a call."
    ),
    BOVESPA,
    "2.1",
)
BOV_2 = Rule(
    "BOV-2",
    _("A quantity below the round lot trades apart, under the asset's odd-lot ticker."),
    BOVESPA,
    "2.2, 15.5",
)
BOV_3 = Rule(
    "BOV-3",
    _("A new price or a larger quantity goes to the back of the queue, an iceberg's too."),
    BOVESPA,
    "14.3.3",
)
BOV_4 = Rule(
    "BOV-4",
    _(
        "An order valid till cancelled ends on an entitlement or a new lot, and may end when a "
        "suspension does."
    ),
    BOVESPA,
    "13.3-13.5",
)
BOV_5 = Rule(
    "BOV-5",
    _(
        "A cross is between different clients. It goes ahead of orders at its price, but not of "
        "a better one, nor in an auction."
    ),
    BOVESPA,
    "14.2, 14.3, 15.1",
)
BOV_6 = Rule(
    "BOV-6",
    _("Buyers and sellers compete in a common auction, and only buyers in a special one."),
    BOVESPA,
    "14.4, 14.5",
)
BOV_7 = Rule(
    "BOV-7", _("The after-market is for index stocks that have traded that day."), BOVESPA, "6.1"
)
BOV_8 = Rule(
    "BOV-8",
    _("The after-market trades within 2% of the close, and refuses a higher bid or a lower ask."),
    BOVESPA,
    "6.1",
)
BOV_9 = Rule(
    "BOV-9",
    _("After-market trades settle with that day's, and leave its close as it is."),
    BOVESPA,
    "6.1.8-6.1.14",
)
BOV_10 = Rule(
    "BOV-10",
    _(
        "After-market trades that take a client or a group over the limit are reviewed the next "
        "morning, and cancelled."
    ),
    BOVESPA,
    "6.1.11",
)
BOV_14 = Rule(
    "BOV-14",
    _(
        "A trade goes to auction for its size, its price, a debut, or five sessions without a "
        "trade. The longest time applies."
    ),
    BOVESPA,
    "4.2.1",
)
BOV_15 = Rule(
    "BOV-15",
    _(
        "The base price is the last close, then the day's first trade, then the result of each "
        "auction that it starts."
    ),
    BOVESPA,
    "4.2.1.3",
)
BOV_16 = Rule(
    "BOV-16",
    _(
        "A size that was auctioned becomes the day's mean, so a later trade no larger gets five "
        "minutes, unless it is a cross."
    ),
    BOVESPA,
    "4.2.1.2",
)
BOV_19 = Rule(
    "BOV-19",
    _(
        "A theoretical price that doubles or halves extends an auction once, unless it has 24 "
        "or 48 hours' notice."
    ),
    BOVESPA,
    "4.2.1.4",
)
BOV_20 = Rule(
    "BOV-20",
    _(
        "An auction's price trades the most, and is then the nearest to the last price within "
        "the range of least surplus."
    ),
    BOVESPA,
    "4.3.1",
)
BOV_21 = Rule(
    "BOV-21",
    _(
        "Orders at the opening price fill first, and their remainder rests at that price. A "
        "stop takes part while the theoretical price reaches it."
    ),
    BOVESPA,
    "4.3.2",
)
BOV_22 = Rule(
    "BOV-22",
    _(
        "An order that forms the theoretical price may only improve, and is never cancelled. An "
        "auction takes no new iceberg."
    ),
    BOVESPA,
    "4.3.3",
)
BOV_23 = Rule(
    "BOV-23",
    _("A late change in an auction's price, quantity, fills or surplus extends it."),
    BOVESPA,
    "4.3",
)
BOV_25 = Rule(
    "BOV-25",
    _("Rights trade through the fifth business day before their exercise ends."),
    BOVESPA,
    "8.2.3",
)
BOV_41 = Rule(
    "BOV-41",
    _(
        "A day trade settles in cash alone. It is barred in a series on its expiry day, unless "
        "the venue allows it."
    ),
    BOVESPA,
    "16",
)
BOV_42 = Rule(
    "BOV-42",
    _(
        "A trade is corrected or cancelled on a request made by 19:00, if the day's prices "
        "stand and its volume barely changes. An auction's trade never is."
    ),
    BOVESPA,
    "2.1.5, 17",
)
BOV_43 = Rule(
    "BOV-43",
    _(
        "Falls of the index by 10% and 15% halt every market. A late halt puts off the close by "
        "30 minutes at most."
    ),
    BOVESPA,
    "18",
)
BOV_50 = Rule(
    "BOV-50",
    _("A broker's related persons, and its own book, trade only through that broker."),
    BOVESPA,
    "27",
)
BOV_54 = Rule(
    "BOV-54",
    _("The daily bulletin shows after-market trades apart, on the following day."),
    BOVESPA,
    "6.1.12, 6.1.13, 29",
)
BOV_55 = Rule(
    "BOV-55",
    _(
        "A trade beyond the allowed move ends its order, and is cancelled only if both brokers "
        "and the venue agree."
    ),
    BOVESPA,
    "4.5, 6.1.15",
)
