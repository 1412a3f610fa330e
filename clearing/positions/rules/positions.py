from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

POS_1 = Rule(
    "POS-1",
    _(
        "A position is of one kind: cash awaiting settlement, a failed delivery, a series of a "
        "derivative, or a contract."
    ),
    B3_CLEARING,
    "7",
)
POS_3 = Rule(
    "POS-3",
    _(
        "Positions follow each trade, allocation, give-up, cancellation, transfer, exercise, "
        "settlement and expiry."
    ),
    B3_CLEARING,
    "7",
)
POS_5 = Rule(
    "POS-5",
    _("A position shows a preview of its next cash result, which may change until day end."),
    B3_CLEARING,
    "7.1",
)
POS_7 = Rule(
    "POS-7",
    _(
        "A directed cash position shows its deposit account and carteira until allocation has "
        "closed."
    ),
    B3_CLEARING,
    "7.1",
)
POS_6 = Rule(
    "POS-6",
    _(
        "After-hours agricultural trades show in the positions of the next business day, "
        "and the central bank's swaps in those of the day on which they start to accrue."
    ),
    B3_CLEARING,
    "7.1",
)
POS_8 = Rule(
    "POS-8",
    _("A forward has a contract number from the business day after its trade."),
    B3_CLEARING,
    "7.1",
)
POS_9 = Rule(
    "POS-9",
    _(
        "A clearing member sees its participants' positions, and a custodian only those directed "
        "to it."
    ),
    B3_CLEARING,
    "7.1.1",
)
POS_10 = Rule(
    "POS-10",
    _(
        "Participants query positions until 20:30, and again after day end, when each gets its "
        "position file."
    ),
    B3_CLEARING,
    "7.1.3",
)
POS_36 = Rule(
    "POS-36",
    _(
        "Once it has accepted, a new clearing member answers for all the participant's business, "
        "older trades too, from the agreed day."
    ),
    B3_CLEARING,
    "7.3.4",
)
STL_3 = Rule(
    "STL-3",
    _(
        "A margin call is a debit in the net balance, dropped if other collateral covers it in "
        "time."
    ),
    B3_CLEARING,
    "8.1.1.1",
)
