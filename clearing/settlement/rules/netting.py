from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

STL_1 = Rule(
    "STL-1",
    _(
        "All that an investor pays and receives on a day, through one broker's account, is one "
        "net balance."
    ),
    B3_CLEARING,
    "8.1.1.1",
)
STL_4 = Rule(
    "STL-4",
    _("A participant's balance is the sum of its investors' and its own."),
    B3_CLEARING,
    "8.1.1.2",
)
STL_5 = Rule(
    "STL-5",
    _(
        "A clearing member's balance is the sum of its participants'. Positive receives; negative "
        "pays."
    ),
    B3_CLEARING,
    "8.1.1.3",
)
STL_7 = Rule(
    "STL-7",
    _("Deliveries offset each other only within one asset, settlement date and deposit account."),
    B3_CLEARING,
    "8.1.2",
)
STL_8 = Rule(
    "STL-8",
    _(
        "Debits and credits offset in 2101-6, 2105-9, 2194-6 and 2906-8; in 2390-6 only debits "
        "do; in the cover carteiras neither does."
    ),
    B3_CLEARING,
    "8.1.2",
)
STL_9 = Rule(
    "STL-9",
    _("Legs that do not offset make one instruction for each carteira and side."),
    B3_CLEARING,
    "8.1.2",
)
STL_10 = Rule(
    "STL-10",
    _(
        "The net quantity is spread over the carteiras that lean its way, each up to its own net, "
        "2101-6 first and then by code."
    ),
    B3_CLEARING,
    "8.1.2",
)
STL_11 = Rule(
    "STL-11", _("In the error account, debits and credits never offset."), B3_CLEARING, "8.1.2.1"
)
STL_12 = Rule(
    "STL-12",
    _("Returns of federal bonds, from loans and repos alike, net in purpose 21 and not in 22."),
    B3_CLEARING,
    "8.1.3",
)

STL_13 = Rule(
    "STL-13",
    _("A delivery directed to another custodian is that custodian's to authorise or refuse."),
    B3_CLEARING,
    "8.1.2.2",
)
STL_6 = Rule("STL-6", _("A bank's members are never netted together."), B3_CLEARING, "8.1.1.4")
STL_93 = Rule(
    "STL-93",
    _(
        "The house may stop the messages of a bank under intervention, whose clients then name "
        "another."
    ),
    B3_CLEARING,
    "8.1.1.4",
)
