from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

STL_47 = Rule(
    "STL-47",
    _("The house first borrows in a failing debtor's name. If that covers it, there is no fine."),
    B3_CLEARING,
    "9.1.5.2.1",
)
STL_48 = Rule(
    "STL-48",
    _(
        "Otherwise the missing quantity and its cash move to the next day, for the debtor and the "
        "creditors picked."
    ),
    B3_CLEARING,
    "9.1.5.2.1",
)
STL_49 = Rule(
    "STL-49",
    _("A loan that is not returned is paid for meanwhile, at the last close."),
    B3_CLEARING,
    "9.1.5.2.1",
)
STL_50 = Rule("STL-50", _("Fails and buy-ins count for margin."), B3_CLEARING, "9.1.5.2.1")
STL_51 = Rule(
    "STL-51",
    _("Delivery on the next day serves the creditors that were picked, with its cash."),
    B3_CLEARING,
    "9.1.5.2.1",
)
STL_52 = Rule(
    "STL-52",
    _(
        "What fails a second time, and cannot be borrowed, is fined, has its cash reversed, and "
        "goes to a buy-in."
    ),
    B3_CLEARING,
    "9.1.5.2.1",
)
STL_53 = Rule(
    "STL-53",
    _("A debtor is not fined for what it was itself owed and did not get."),
    B3_CLEARING,
    "9.1.5.2.1.4.1",
)
STL_54 = Rule(
    "STL-54",
    _("Each day of a fail costs a minimum fine of 0.5%, up to R$ 50,000, billed that day."),
    B3_CLEARING,
    "9.1.5.2.1.5.1",
)
STL_55 = Rule(
    "STL-55",
    _("A fail that is not operational costs 0.5% more for its first day, and 4.5% for its second."),
    B3_CLEARING,
    "9.1.5.2.1.5.2",
)
STL_56 = Rule(
    "STL-56",
    _("A fail cured with follow-on shares costs 4.5% more, instead of 0.5%."),
    B3_CLEARING,
    "9.1.5.2.1.5.2",
)
STL_57 = Rule(
    "STL-57",
    _("The second day costs 9.5% if the investor had such a fail in the six months before."),
    B3_CLEARING,
    "9.1.5.2.1.5.2",
)
STL_58 = Rule(
    "STL-58",
    _("A fail that is delivered on the next morning is operational."),
    B3_CLEARING,
    "9.1.5.2.1.6",
)
STL_59 = Rule(
    "STL-59",
    _(
        "A fail covered by a purchase of the day after the sale bears the additional fine of its "
        "first day only."
    ),
    B3_CLEARING,
    "9.1.5.2.1.4.3",
)
STL_60 = Rule(
    "STL-60",
    _("Only the manual's grounds, with evidence, make a fail operational."),
    B3_CLEARING,
    "9.1.5.2.1.4.2",
)
STL_61 = Rule(
    "STL-61",
    _(
        "A ground is declared within three business days of the fail. Without one, the additional "
        "fines are billed on the next."
    ),
    B3_CLEARING,
    "9.1.5.2.1.6",
)
STL_62 = Rule(
    "STL-62",
    _(
        "The house may refuse a declaration for five more business days, and bills on the next "
        "after those."
    ),
    B3_CLEARING,
    "9.1.5.2.1.6",
)
STL_63 = Rule(
    "STL-63",
    _(
        "A buy-in is issued to the creditor's participant by the run that fails, or at "
        "13:30 for a federal bond."
    ),
    B3_CLEARING,
    "9.1.5.2.1.1",
)
STL_64 = Rule(
    "STL-64",
    _(
        "Its purchase is made within two business days, or one for private fixed income. "
        "For a federal bond, the house is asked by 17:00 of the second."
    ),
    B3_CLEARING,
    "9.1.5.2.1.1",
)
STL_65 = Rule(
    "STL-65",
    _(
        "The purchase is notified by 18:00 of the day after those, or of the same day for fixed "
        "income."
    ),
    B3_CLEARING,
    "9.1.5.2.1.1",
)
STL_66 = Rule(
    "STL-66",
    _("A buy-in can be cancelled until 18:00 of its last day to buy."),
    B3_CLEARING,
    "9.1.5.2.1.2",
)
STL_67 = Rule(
    "STL-67",
    _(
        "A cancellation asked for by 11:00, or 12:00 for a federal bond, settles that day, and "
        "a later one on the next."
    ),
    B3_CLEARING,
    "9.1.5.2.1.2",
)
STL_68 = Rule(
    "STL-68",
    _(
        "What is still open is reversed five business days after the fail, at the last close: "
        "two for private fixed income, and three for a federal bond."
    ),
    B3_CLEARING,
    "9.1.5.2.1.3",
)
STL_69 = Rule(
    "STL-69",
    _(
        "To cancel a buy-in, the debtor asks, its custodian delivers, the creditor consents and "
        "the house approves, all in one day."
    ),
    B3_CLEARING,
    "9.1.5.2.1.2",
)
STL_70 = Rule(
    "STL-70",
    _(
        "On execution the creditor gets what it paid above its price, and the debtor pays that "
        "and any gap between their prices, with the expenses."
    ),
    B3_CLEARING,
    "9.1.5.2.1.1",
)
STL_71 = Rule(
    "STL-71",
    _("A reversal pays as an execution would, at the close or at a price that the house sets."),
    B3_CLEARING,
    "9.1.5.2.1.3",
)
STL_72 = Rule(
    "STL-72",
    _(
        "Fixed income has no fail position: its cash is reversed, it is fined 0.5% with no cap, "
        "and it goes to a buy-in that day."
    ),
    B3_CLEARING,
    "9.1.5.2.2",
)
STL_73 = Rule(
    "STL-73",
    _("A missing federal bond is first borrowed. The rest is fined 0.2%, up to R$ 100,000."),
    B3_CLEARING,
    "9.1.5.2.3",
)
STL_74 = Rule(
    "STL-74",
    _(
        "The house then seeks the bonds at the debtor's cost: by purchase, by repo, and by a "
        "paired repo with the central bank. What it does not find goes to buy-ins."
    ),
    B3_CLEARING,
    "9.1.5.2.3",
)
STL_75 = Rule(
    "STL-75",
    _(
        "The house executes a federal bond's buy-in. A creditor that asks for it deposits the "
        "original amount, which is refunded if the house cannot buy."
    ),
    B3_CLEARING,
    "9.1.5.2.3.1",
)
STL_95 = Rule(
    "STL-95",
    _(
        "A buy-in's purchase is a PNP's trade, given up if the creditor's participant is a PL. "
        "The house may buy instead."
    ),
    B3_CLEARING,
    "9.1.5.2.1.1",
)
STL_96 = Rule(
    "STL-96",
    _("A cancellation gives the creditor the asset at its price, and the debtor its own price."),
    B3_CLEARING,
    "9.1.5.2.1.2",
)
