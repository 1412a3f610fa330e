from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

LND_26 = Rule(
    "LND-26",
    _(
        "A loan is kept where the account's custodian link leads, or else by its holder. A "
        "custodian that is named must approve."
    ),
    B3_CLEARING,
    "5.1.1.4",
)
LND_27 = Rule(
    "LND-27",
    _("A PNP's account with a give-up link waits 40 minutes for its carrying participant."),
    B3_CLEARING,
    "5.1.1.3",
)
LND_28 = Rule(
    "LND-28",
    _(
        "The carrying participant names the custody. Its silence accepts, with 2101-6 and the "
        "linked or its own custodian."
    ),
    B3_CLEARING,
    "5.1.1.3",
)
LND_29 = Rule(
    "LND-29",
    _(
        "The carrying participant's rejection cancels the deal. An ETF offer then returns to the "
        "book."
    ),
    B3_CLEARING,
    "5.1.1.3",
)
LND_30 = Rule(
    "LND-30",
    _("A custodian's rejection or silence cancels the offer or the deal."),
    B3_CLEARING,
    "5.1.1.4",
)
LND_31 = Rule(
    "LND-31",
    _("A registered offer that is confirmed, selected or direct makes a pre-contract."),
    B3_CLEARING,
    "5.1.1.5",
)
LND_32 = Rule(
    "LND-32",
    _(
        "A pre-contract that breaches a concentration limit is cancelled. An ETF offer returns to "
        "the book if the party that took it made the breach."
    ),
    B3_CLEARING,
    "5.1.1.5",
)
LND_33 = Rule(
    "LND-33",
    _(
        "A pre-contract within the limits becomes a contract. If the borrower's margin is short, "
        "the assets stay in 2201-2."
    ),
    B3_CLEARING,
    "5.1.1.5",
)
LND_34 = Rule(
    "LND-34", _("Offers are entered until 19:15, or 18:35 with a give-up."), B3_CLEARING, "5.1.8"
)
LND_35 = Rule(
    "LND-35",
    _("An offer can be cancelled until 19:15 of its last day, when it expires."),
    B3_CLEARING,
    "5.1.8",
)
LND_36 = Rule(
    "LND-36",
    _(
        "Deals close at 19:15, or 18:35 with a give-up. D+0 deals close at 10:45, or 09:50 with a "
        "give-up and 10:30 with a lender's custody direction."
    ),
    B3_CLEARING,
    "5.1.8",
)
LND_37 = Rule(
    "LND-37",
    _("The lender's carrying participant answers by 19:15, or by 10:30 on a D+0 deal."),
    B3_CLEARING,
    "5.1.8",
)
LND_38 = Rule(
    "LND-38",
    _("The borrower's carrying participant answers a registered deal by 19:15."),
    B3_CLEARING,
    "5.1.8",
)
LND_39 = Rule(
    "LND-39", _("The custodian answers by 19:30, or by 10:45 on a D+0 deal."), B3_CLEARING, "5.1.8"
)
LND_40 = Rule(
    "LND-40",
    _("A D+0 offer entered after 11:00 trades only from the next business day."),
    B3_CLEARING,
    "5.1.8",
)
LND_102 = Rule(
    "LND-102",
    _("An electronic deal that would breach a concentration limit is not made."),
    B3_CLEARING,
    "5.1.2.7",
)
ACC_44 = Rule(
    "ACC-44",
    _("The house stands behind both sides of a loan: returns and payments go through it."),
    B3_CLEARING,
    "3.3",
)
ALC_20 = Rule(
    "ALC-20",
    _(
        "The inner trade of an intermediation goes only to an individual, a club or a "
        "non-financial company, is given up only to a PL of the same group, and is kept by its "
        "carrier."
    ),
    B3_CLEARING,
    "6.2.1",
)
ALC_21 = Rule(
    "ALC-21",
    _(
        "An electronic loan's custodian is the one directed, which must approve; or else the "
        "linked one; or else the participant."
    ),
    B3_CLEARING,
    "6.2.1",
)
ALC_36 = Rule(
    "ALC-36",
    _(
        "A loan's allocation is final in an intermediation account, from a certified offer, and "
        "from an offer to borrow into 2201-2."
    ),
    B3_CLEARING,
    "6.2.4",
)
LND_25 = Rule(
    "LND-25",
    _(
        "A failing debtor borrows, unasked, from certified D+0 offers or, for a fixed-income ETF, "
        "from public callable ones."
    ),
    B3_CLEARING,
    "5.1.2.7",
)
