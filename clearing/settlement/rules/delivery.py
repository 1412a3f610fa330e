from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

STL_14 = Rule(
    "STL-14",
    _(
        "A custodian answers by 20:30 on the eve of settlement or, if the house allows it, from "
        "07:00 to 09:30 that day."
    ),
    B3_CLEARING,
    "8.1.2.2",
)
STL_15 = Rule(
    "STL-15",
    _("A custodian authorises or rejects an instruction that is pending."),
    B3_CLEARING,
    "8.1.2.2",
)
STL_16 = Rule(
    "STL-16",
    _("A custodian's silence authorises a credit, and rejects a debit."),
    B3_CLEARING,
    "8.1.2.2",
)
STL_17 = Rule(
    "STL-17",
    _(
        "An authorised instruction that a reallocation leaves as another debit is pending again, "
        "whole."
    ),
    B3_CLEARING,
    "8.1.2.2",
)
STL_18 = Rule(
    "STL-18",
    _("An authorised instruction that a reallocation leaves as a credit stays authorised."),
    B3_CLEARING,
    "8.1.2.2",
)
STL_19 = Rule(
    "STL-19", _("A sale covered in 2409-0 needs no further authorisation."), B3_CLEARING, "8.1.2.2"
)
STL_20 = Rule(
    "STL-20",
    _(
        "A rejected instruction goes to its participant's own custody. If it has none, the "
        "position goes to its error account, whose custodian cannot reject."
    ),
    B3_CLEARING,
    "8.1.2.2",
)
STL_21 = Rule(
    "STL-21",
    _(
        "From 16:00 to 20:30 on the eve, a participant may send an unauthorised equity "
        "instruction to another account of the same holder."
    ),
    B3_CLEARING,
    "8.1.2.3",
)
STL_22 = Rule(
    "STL-22",
    _("A custodian moves all or part of an authorised instruction between carteiras that offset."),
    B3_CLEARING,
    "8.1.2.4",
)
STL_23 = Rule(
    "STL-23",
    _(
        "Equities' carteiras change from 16:00 to 20:30 on the eve, or until 10:50; fixed "
        "income's until 12:50, and from 12:30 if it was traded that day."
    ),
    B3_CLEARING,
    "8.1.2.4",
)
STL_24 = Rule("STL-24", _("Settlement days are the exchange's trading days."), B3_CLEARING, "9.1")
STL_25 = Rule(
    "STL-25",
    _(
        "A cyclic run takes what each debit's carteira holds. The rest waits for the next run, "
        "and is no fail."
    ),
    B3_CLEARING,
    "9.1.1.1",
)
STL_26 = Rule(
    "STL-26",
    _("A participant or custodian whose opt-out the house approved skips the cyclic runs."),
    B3_CLEARING,
    "9.1.1.1",
)
STL_27 = Rule(
    "STL-27",
    _(
        "The regular run offsets, takes assets, optimises against earlier fails, borrows, "
        "optimises again, and only then opens fails or buy-ins."
    ),
    B3_CLEARING,
    "9.1.1.2",
)
STL_28 = Rule(
    "STL-28",
    _(
        "A shortfall falls on the largest credits nearest its cause: the same participant and "
        "custodian, participant, member and custodian, member, and then anyone."
    ),
    B3_CLEARING,
    "9.1.1.2.1",
)
STL_29 = Rule(
    "STL-29",
    _(
        "An open debit is settled with what the same deposit account is to receive, whatever its "
        "trade date."
    ),
    B3_CLEARING,
    "9.1.1.2.2",
)
STL_30 = Rule(
    "STL-30",
    _("After a run an instruction is settled, to be settled, partly settled or unsettled."),
    B3_CLEARING,
    "9.1.1.2",
)
STL_31 = Rule(
    "STL-31",
    _(
        "The SELIC run does not optimise. The house treats what is missing, and the rest goes "
        "straight to buy-ins."
    ),
    B3_CLEARING,
    "9.1.1.3",
)
STL_32 = Rule(
    "STL-32",
    _("The settlement day follows a timetable, which the house may shift."),
    B3_CLEARING,
    "9.1.4",
)
