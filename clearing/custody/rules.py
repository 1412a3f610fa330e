from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

ACC_5 = Rule(
    "ACC-5",
    _("Deposit accounts are kept by a custodian, which alone moves assets in and out of them."),
    B3_CLEARING,
    "2.2.1, 6.2",
)
ACC_36 = Rule(
    "ACC-36",
    _("A deposit account is divided into carteiras, each for one purpose."),
    B3_CLEARING,
    "2.3",
)
ACC_37 = Rule(
    "ACC-37",
    _(
        "A delivery is taken from the carteira that was named, and fails if that one lacks the "
        "asset."
    ),
    B3_CLEARING,
    "2.3",
)
STL_33 = Rule(
    "STL-33",
    _("Creditors get their assets and their cash in one step, which is final."),
    B3_CLEARING,
    "9.1.3",
)
POS_50 = Rule(
    "POS-50",
    _("A covered cash sale cannot be allocated again, and its assets cannot move."),
    B3_CLEARING,
    "7.5.1",
)
POS_70 = Rule(
    "POS-70",
    _(
        "Assets that cover a position stay where they are until the cover is withdrawn. Any "
        "surplus is free."
    ),
    B3_CLEARING,
    "7.5.11",
)
ACC_38 = Rule(
    "ACC-38",
    _(
        "Federal bonds are kept by purpose: 21 deposit, 22 cover of positions, 25 block to cancel "
        "a buy-in, and 28 cover of offers."
    ),
    B3_CLEARING,
    "2.4",
)
REP_1 = Rule(
    "REP-1",
    _("The house mirrors each investor's federal bonds, by purpose, and its deposited cash."),
    B3_CLEARING,
    "4",
)
REP_3 = Rule(
    "REP-3",
    _("A custodian sees its accounts' balances by purpose, and the day's movements."),
    B3_CLEARING,
    "4.1",
)
REP_8 = Rule(
    "REP-8",
    _(
        "Bonds move between deposit and collateral at a custodian's request, if they are free, "
        "the named PNP or PL approves, and SELIC confirms."
    ),
    B3_CLEARING,
    "4.2.3",
)
