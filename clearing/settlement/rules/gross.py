from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

STL_82 = Rule(
    "STL-82",
    _(
        "Gross and bilateral settlement have no guarantee, and stay out of the multilateral "
        "balance."
    ),
    B3_CLEARING,
    "10",
)
STL_83 = Rule(
    "STL-83",
    _(
        "In gross settlement the seller delivers, the payer's bank is told, confirms and pays, "
        "and then asset and cash move together."
    ),
    B3_CLEARING,
    "10.1",
)
STL_84 = Rule(
    "STL-84",
    _("Two sides with one bank get a notice and a confirmation, instead of those messages."),
    B3_CLEARING,
    "10.1",
)
STL_85 = Rule(
    "STL-85",
    _("Gross orders are taken from 08:00, notified by 17:30, and paid by 18:00."),
    B3_CLEARING,
    "10.1.1",
)
STL_86 = Rule(
    "STL-86",
    _("At 18:00 an incomplete gross trade is cancelled, and a delivered asset goes back."),
    B3_CLEARING,
    "10.1",
)
STL_88 = Rule(
    "STL-88",
    _(
        "Bilateral amounts are netted for each pair of participants at 11:10, confirmed by 12:00 "
        "and paid by 12:15."
    ),
    B3_CLEARING,
    "10.2",
)
STL_89 = Rule(
    "STL-89",
    _("A bank confirms or disputes a bilateral net. Silence confirms."),
    B3_CLEARING,
    "10.2",
)
STL_90 = Rule(
    "STL-90",
    _("A short payment is returned whole. Of one that is too large, the excess is returned."),
    B3_CLEARING,
    "10.2",
)
STL_91 = Rule(
    "STL-91",
    _("At 12:15 an unpaid bilateral net is cancelled, and its amounts settle gross."),
    B3_CLEARING,
    "10.2",
)
ACC_43 = Rule(
    "ACC-43",
    _(
        "A trade with no guarantee gets only its investors' identification, and delivery against "
        "payment."
    ),
    B3_CLEARING,
    "3.2",
)
ALC_3 = Rule(
    "ALC-3",
    _("A gross trade is captured only in a normal, master or capture account."),
    B3_CLEARING,
    "6.1.1",
)
ALC_61 = Rule(
    "ALC-61", _("A gross trade is allocated within 60 minutes, and by 17:00."), B3_CLEARING, "6.2.7"
)
POS_2 = Rule("POS-2", _("A gross trade makes no position."), B3_CLEARING, "7")
