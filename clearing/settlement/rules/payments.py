from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

STL_34 = Rule(
    "STL-34",
    _(
        "At 13:45, what a special account has deposited or is to receive leaves the balances "
        "above it. Until then its participant may veto an investor's credit."
    ),
    B3_CLEARING,
    "9.1.4",
)
STL_35 = Rule(
    "STL-35",
    _(
        "An investor's paid CEL bars its member and participant from restricting it; a paid CELP "
        "bars the member."
    ),
    B3_CLEARING,
    "9.1.2.2.3",
)
STL_36 = Rule(
    "STL-36",
    _(
        "A CEL is for financial institutions, funds, non-residents and whom the house admits. It "
        "closes after 90 idle days, or on five business days' notice."
    ),
    B3_CLEARING,
    "9.1.2.2.1",
)
STL_37 = Rule(
    "STL-37",
    _("Only the house orders a CELP, for a participant that is not its own member."),
    B3_CLEARING,
    "9.1.2.3",
)
STL_94 = Rule(
    "STL-94",
    _("A special account takes only money for that day's settlement."),
    B3_CLEARING,
    "9.1.2.2",
)
STL_40 = Rule(
    "STL-40",
    _("A late payment is fined by its delay, between a floor and a cap."),
    B3_CLEARING,
    "9.1.5.1",
)
STL_41 = Rule(
    "STL-41",
    _("That rate doubles at each repeat, until the member has twelve clean months."),
    B3_CLEARING,
    "9.1.5.1",
)
STL_42 = Rule(
    "STL-42",
    _("A payment's delay runs from 14:50 to the time at which the central bank credited it."),
    B3_CLEARING,
    "9.1.5.1",
)
STL_43 = Rule(
    "STL-43",
    _("The fine enters the member's balance of the next business day."),
    B3_CLEARING,
    "9.1.5.1",
)
STL_44 = Rule(
    "STL-44",
    _(
        "Until 14:45, whoever was not paid may withhold the assets of the investors under its "
        "non-payer."
    ),
    B3_CLEARING,
    "9.1.5.1.1",
)
STL_45 = Rule(
    "STL-45",
    _(
        "A restriction can be lifted until 18:30, or 17:45 for federal bonds, which "
        "releases the assets."
    ),
    B3_CLEARING,
    "9.1.5.1.1",
)
STL_46 = Rule(
    "STL-46",
    _("Otherwise they go to the first restrictor: house, member, participant, custodian."),
    B3_CLEARING,
    "9.1.5.1.1",
)
OFC_41 = Rule(
    "OFC-41",
    _("The house may postpone the creditors' window, within the payment system's hours."),
    B3_CLEARING,
    "15.1",
)
