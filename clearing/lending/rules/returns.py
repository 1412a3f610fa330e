from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

LND_67 = Rule(
    "LND-67",
    _(
        "A holder asks for early settlement from the grace date, until 19:30. A lender needs a "
        "callable loan; a borrower's directed custodian approves by 19:45."
    ),
    B3_CLEARING,
    "7.6.4",
)
LND_68 = Rule(
    "LND-68",
    _(
        "A borrower's early settlement is on the next business day, and is asked for at least two "
        "before maturity."
    ),
    B3_CLEARING,
    "7.6.4",
)
LND_69 = Rule(
    "LND-69",
    _(
        "An equity lender's recall settles in two business days if made by 09:30, or else three: "
        "before maturity or, if electronic, on it."
    ),
    B3_CLEARING,
    "7.6.4",
)
LND_70 = Rule(
    "LND-70",
    _(
        "An ETF lender's recall settles in one business day if made by 09:30, or else two, and "
        "before maturity."
    ),
    B3_CLEARING,
    "7.6.4",
)
LND_72 = Rule(
    "LND-72",
    _(
        "A borrower may return a loan from its first day, whatever its grace date, and pays one "
        "day."
    ),
    B3_CLEARING,
    "7.6.4",
)
LND_73 = Rule(
    "LND-73",
    _(
        "A borrower withdraws a pending early settlement at once; an effective one only that day, "
        "if its custodian and then the lender agree."
    ),
    B3_CLEARING,
    "7.6.6",
)
LND_74 = Rule(
    "LND-74",
    _(
        "A lender withdraws a recall until the eve of its settlement, if the borrower agrees. "
        "Withdrawals are asked for by 19:30 and answered by 19:45."
    ),
    B3_CLEARING,
    "7.6.6",
)
