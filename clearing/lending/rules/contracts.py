from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

LND_1 = Rule(
    "LND-1",
    _(
        "Lending goes by São Paulo time and the exchange's calendar. A deadline includes its last "
        "instant, and the house may move it."
    ),
    B3_CLEARING,
    "7.6.7.6",
)
LND_41 = Rule(
    "LND-41",
    _(
        "An electronic loan runs 33 days, rolled to a business day. It is callable from the next "
        "business day."
    ),
    B3_CLEARING,
    "5.1.2",
)
LND_42 = Rule(
    "LND-42",
    _("A loan's reference price is its asset's average price of the trading day before."),
    B3_CLEARING,
    "5.1",
)
LND_43 = Rule(
    "LND-43",
    _(
        "The borrower pays the lender the rate, compounded over 252 business days a year, on "
        "quantity times reference price."
    ),
    B3_CLEARING,
    "7.6.4",
)
LND_44 = Rule(
    "LND-44",
    _(
        "A loan accrues for the business days after its start, up to and including its settlement "
        "or renewal."
    ),
    B3_CLEARING,
    "7.6.4",
)
LND_45 = Rule(
    "LND-45",
    _("The borrower pays fees that follow the rate, between a floor and a cap for each modality."),
    B3_CLEARING,
    "7.6.4",
)
LND_46 = Rule(
    "LND-46",
    _("A loan's assets, remuneration and fees settle in the net balance of the day that it ends."),
    B3_CLEARING,
    "7.6.4",
)
LND_47 = Rule("LND-47", _("The lender is paid net of income tax."), B3_CLEARING, "7.8")
LND_48 = Rule(
    "LND-48",
    _(
        "A loan is cancelled only on its first day, on a documented request that its "
        "participants, custodians and the house approve. The assets go back and no money moves."
    ),
    B3_CLEARING,
    "7.6.1",
)
LND_49 = Rule(
    "LND-49",
    _(
        "A holder asks for a change from the day after the start to the eve of maturity, until "
        "19:30. It is discarded unless approved that day."
    ),
    B3_CLEARING,
    "7.6.2",
)
LND_50 = Rule(
    "LND-50",
    _(
        "Only a registered loan's grace date and call terms change, with the counterparty's "
        "approval and a risk check."
    ),
    B3_CLEARING,
    "7.6.2",
)
LND_51 = Rule(
    "LND-51",
    _(
        "A loan's custody changes with its custodian's approval. A covered position keeps its "
        "custodian."
    ),
    B3_CLEARING,
    "7.6.2",
)
LND_52 = Rule(
    "LND-52",
    _("A lender's carteira is 2101-6, 2390-6 or 2906-8; a borrower's is 2101-6, 2201-2 or 2906-8."),
    B3_CLEARING,
    "7.6.2",
)
LND_53 = Rule(
    "LND-53", _("A custodian that is also the holder is not asked."), B3_CLEARING, "7.6.2"
)
LND_54 = Rule(
    "LND-54",
    _(
        "An ETF loan keeps the lender's acquisition prices and dates, and gives them back as it "
        "settles."
    ),
    B3_CLEARING,
    "5.1.5",
)
LND_101 = Rule(
    "LND-101",
    _(
        "A lender gets an income statement: a company each quarter, an individual each year; "
        "encrypted, printed or both."
    ),
    B3_CLEARING,
    "7.8",
)
POS_58 = Rule(
    "POS-58", _("A borrower covers a loan by taking its assets in 2201-2."), B3_CLEARING, "7.5.3"
)
POS_71 = Rule(
    "POS-71",
    _("Only an intermediation account lends from 2201-2, even what covers its loans."),
    B3_CLEARING,
    "7.5.9",
)
POS_72 = Rule(
    "POS-72",
    _(
        "That delivery uncovers the loans with the same terms first, and then the others, largest "
        "cover first."
    ),
    B3_CLEARING,
    "7.5.9",
)
POS_73 = Rule(
    "POS-73",
    _("A covered loan is returned from 2201-2 up to its cover, and the rest from its carteira."),
    B3_CLEARING,
    "7.5.10",
)
