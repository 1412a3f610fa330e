from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

LND_2 = Rule(
    "LND-2",
    _(
        "Registered equity offers lend, directly or privately. Electronic ones are public or "
        "direct. A fixed-income ETF's are public, or else lend directly or privately."
    ),
    B3_CLEARING,
    "5.1",
)
LND_3 = Rule(
    "LND-3", _("Only a PNP executes for a borrower, or enters a direct offer."), B3_CLEARING, "5.1"
)
LND_4 = Rule(
    "LND-4",
    _(
        "A registered loan is delivered gross, at once. An electronic one is delivered net, on "
        "its day or the next."
    ),
    B3_CLEARING,
    "5.1",
)
LND_5 = Rule(
    "LND-5",
    _("An offer to lend is certified, except that an electronic one need not be."),
    B3_CLEARING,
    "5.1",
)
LND_6 = Rule("LND-6", _("Assets are lent from 2101-6, 2906-8 or 2390-6."), B3_CLEARING, "5.1")
LND_7 = Rule("LND-7", _("Assets are borrowed into 2101-6, 2906-8 or 2201-2."), B3_CLEARING, "5.1")
LND_8 = Rule(
    "LND-8",
    _(
        "A borrower's account is normal or an error account; in a D+1 loan it may also be a "
        "master or the capture account."
    ),
    B3_CLEARING,
    "5.1",
)
LND_9 = Rule(
    "LND-9",
    _(
        "A PNP or a PL lends. A direct offer names two investors of one participant, and a "
        "private one is seen only by the participant that it names."
    ),
    B3_CLEARING,
    "5.1.1",
)
LND_10 = Rule(
    "LND-10", _("An offer holds the terms of its modality, and no others."), B3_CLEARING, "5.1.1"
)
LND_11 = Rule(
    "LND-11", _("An offer stays in the book for 34 days at most."), B3_CLEARING, "5.1.2.8"
)
LND_13 = Rule(
    "LND-13",
    _(
        "A certified offer needs a normal account, and freezes its assets in 2801-0. A short "
        "balance rejects it."
    ),
    B3_CLEARING,
    "5.1.1.1",
)
LND_14 = Rule(
    "LND-14",
    _(
        "An uncertified offer moves no assets and directs no custody. Its account is normal or, "
        "for D+1, a master or the capture account."
    ),
    B3_CLEARING,
    "5.1.2.2",
)
LND_15 = Rule(
    "LND-15",
    _("What is lent from 2390-6 must be callable. Such an electronic offer lasts only its day."),
    B3_CLEARING,
    "5.1.1.1, 5.1.2.2",
)
LND_17 = Rule(
    "LND-17",
    _(
        "A participant may bar an investor from borrowing equities, and says for which accounts "
        "an investor's connection may enter, amend or see offers."
    ),
    B3_CLEARING,
    "5.1.1, 5.1.2.1",
)
LND_18 = Rule(
    "LND-18",
    _("Individuals, non-financial companies and non-residents do not borrow fixed-income ETFs."),
    B3_CLEARING,
    "5.1.5.2",
)
LND_19 = Rule(
    "LND-19",
    _(
        "An electronic offer that was never hit may be reduced or given another rate. A new rate "
        "loses its place in time."
    ),
    B3_CLEARING,
    "5.1.2.6",
)
LND_20 = Rule(
    "LND-20",
    _("An electronic offer or deal outside its asset's rate tunnel is rejected."),
    B3_CLEARING,
    "5.1.2",
)
LND_21 = Rule(
    "LND-21",
    _(
        "A participant cancels its own offers, and the assets go back. The house cancels those in "
        "an ineligible asset, and may shut an insolvent party out."
    ),
    B3_CLEARING,
    "5.1.6",
)
LND_22 = Rule(
    "LND-22",
    _("A suspended equity takes no new offers, unless the house authorises them."),
    B3_CLEARING,
    "5.1.9",
)
LND_23 = Rule(
    "LND-23",
    _(
        "Only a limit offer to borrow matches by itself, at the lender's rate. Any offer can be "
        "hit, at its own rate."
    ),
    B3_CLEARING,
    "5.1.2",
)
LND_24 = Rule(
    "LND-24",
    _(
        "Offers to lend rank by lowest rate, largest quantity and time; limit offers to borrow by "
        "time and highest rate."
    ),
    B3_CLEARING,
    "5.1.2",
)
