from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

OFC_1 = Rule(
    "OFC-1",
    _(
        "Only an investor's own intermediary asks to list it, with the debt's facts, its "
        "declarations and an indemnity."
    ),
    B3_CLEARING,
    "11.1",
)
OFC_2 = Rule("OFC-2", _("The investor is told by e-mail."), B3_CLEARING, "11.1")
OFC_3 = Rule(
    "OFC-3",
    _("An investor that pays within five business days of that is never listed."),
    B3_CLEARING,
    "11.1",
)
OFC_4 = Rule(
    "OFC-4", _("Otherwise it is listed, announced, and partly suspended."), B3_CLEARING, "11.1"
)
OFC_5 = Rule(
    "OFC-5",
    _("It is removed, and active again, when no participant's request stands."),
    B3_CLEARING,
    "11.2",
)
OFC_6 = Rule(
    "OFC-6",
    _("It is removed five years after its announcement, or after the last notice."),
    B3_CLEARING,
    "11.2",
)
OFC_7 = Rule("OFC-7", _("A listed investor may only reduce its positions."), B3_CLEARING, "11.1")
OFC_8 = Rule(
    "OFC-8",
    _("Its cash sale must be allocated with 2409-0, or it goes to the error account."),
    B3_CLEARING,
    "11.1",
)
OFC_9 = Rule(
    "OFC-9", _("A further request is recorded with no new announcement."), B3_CLEARING, "11.1"
)
OFC_10 = Rule(
    "OFC-10",
    _("If a guarantor paid the debt, a removal needs its statement that it was repaid."),
    B3_CLEARING,
    "11.2",
)
