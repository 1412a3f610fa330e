from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

LND_85 = Rule(
    "LND-85",
    _("An offer shrinks with its asset but never grows, and is cancelled if the asset changes."),
    B3_CLEARING,
    "5.1.7",
)
LND_86 = Rule(
    "LND-86",
    _(
        "An electronic D+1 loan qualifies for cash, rights, priority and conversion from its "
        "second day."
    ),
    B3_CLEARING,
    "7.9.3",
)
LND_87 = Rule(
    "LND-87",
    _(
        "The borrower reimburses a cash event when the issuer pays. The lender may assign that "
        "until two business days before."
    ),
    B3_CLEARING,
    "7.9.3",
)
LND_88 = Rule("LND-88", _("A change of quantity keeps a loan's volume."), B3_CLEARING, "7.9.3")
LND_89 = Rule(
    "LND-89",
    _("Several resulting assets make one loan each, whose volumes add up to the original."),
    B3_CLEARING,
    "7.9.3",
)
LND_90 = Rule(
    "LND-90",
    _("The borrower pays the lender for a fraction, unless the issuer rounds."),
    B3_CLEARING,
    "7.9.3",
)
LND_91 = Rule(
    "LND-91",
    _("A redemption reduces a loan, and the borrower pays its value and that part's remuneration."),
    B3_CLEARING,
    "7.9.3",
)
LND_92 = Rule(
    "LND-92",
    _(
        "Rights on lent shares are returned, paid for or subscribed. Each day's actions close "
        "at 19:30."
    ),
    B3_CLEARING,
    "7.9.3",
)
LND_93 = Rule(
    "LND-93",
    _(
        "A lender may cancel its request for receipts from the next business day to the one "
        "before the subscription, and then gets no cash."
    ),
    B3_CLEARING,
    "7.9.3",
)
LND_94 = Rule(
    "LND-94",
    _(
        "A loan of receipts opens on the subscription date, and is neither changed nor renewed "
        "before ratification."
    ),
    B3_CLEARING,
    "7.9.3",
)
LND_95 = Rule(
    "LND-95",
    _(
        "At ratification receipts become loans of the asset, less what the lender's retraction "
        "takes back."
    ),
    B3_CLEARING,
    "7.9.3",
)
LND_96 = Rule(
    "LND-96",
    _("After a tender offer that ends trading, the borrower pays for the shares at its price."),
    B3_CLEARING,
    "7.9.3",
)
LND_97 = Rule(
    "LND-97",
    _(
        "A lender asks for its priority within the offer period, for at most its quantity times "
        "the factor."
    ),
    B3_CLEARING,
    "7.9.3",
)
LND_98 = Rule(
    "LND-98",
    _(
        "A lower factor caps requests. A higher one lifts every limit during the period, and "
        "afterwards only full requests."
    ),
    B3_CLEARING,
    "7.9.3",
)
LND_99 = Rule(
    "LND-99",
    _("A priority request becomes a short loan at the offer's price, or is paid its gain in cash."),
    B3_CLEARING,
    "7.9.3",
)
LND_100 = Rule(
    "LND-100",
    _(
        "A loan converts whole, on its lender's timely request, if it is large enough and not "
        "about to settle."
    ),
    B3_CLEARING,
    "7.9.3",
)
LND_103 = Rule("LND-103", _("A subscription right is not sold short."), B3_CLEARING, "7.9.3")
