from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

SPC_21 = Rule(
    "SPC-21",
    _(
        "The market sees a request's instrument, id and deadline, and the rest only if the "
        "requester chooses. The requester sets its duration, within bounds."
    ),
    B3_TRADING,
    "III 8.2",
)
SPC_22 = Rule(
    "SPC-22",
    _(
        "An answer names the request, its instrument, a price, a quantity and a side, and "
        "arrives before the deadline."
    ),
    B3_TRADING,
    "III 8.2",
)
SPC_23 = Rule(
    "SPC-23",
    _(
        "Nothing trades before a request's deadline. Answers then fill by price and time, up to "
        "its limit and quantity, whatever the central book shows."
    ),
    B3_TRADING,
    "III 8.2",
)
