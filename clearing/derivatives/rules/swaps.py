from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

ALC_25 = Rule(
    "ALC-25",
    _(
        "A PNP confirms a proposal accepted in the central bank's FX swap auction by 18:00 that "
        "day, with the notice, proposal, Selic account, maturity and account. It then becomes "
        "an ordinary trade."
    ),
    B3_CLEARING,
    "6.2.3",
)
MKT_68 = Rule(
    "MKT-68",
    _("An FX swap's ticker is its root, its month's letter, its year's last digit and its day."),
    B3_TRADING,
    "Title III, I 5.4",
)
OFC_46 = Rule(
    "OFC-46",
    _(
        "FX swap auctions held on lost days are confirmed when work resumes. A swap whose "
        "accrual started on one is dated that day, and accrues from its original start."
    ),
    B3_CLEARING,
    "15.2.3, 16.3",
)
