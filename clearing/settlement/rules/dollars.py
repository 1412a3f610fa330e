from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

STL_38 = Rule(
    "STL-38",
    _(
        "A CMN 2.687 non-resident settles its agricultural contracts in dollars. What it has not "
        "paid by 12:00 joins its participant's and member's balances in reais that day."
    ),
    B3_CLEARING,
    "9.1.2.4.1",
)
STL_39 = Rule(
    "STL-39",
    _(
        "If the participant asks, the house may instead block that much of its collateral and wait "
        "until 16:00. It then bills the member, and unblocks the collateral once it is paid."
    ),
    B3_CLEARING,
    "9.1.2.4.1",
)
MKT_77 = Rule(
    "MKT-77",
    _(
        "FX spot takes only day limit orders that name an authorised client. Its market data is "
        "anonymous, and it is never auctioned."
    ),
    B3_TRADING,
    "Title III, III 5",
)
