from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

LND_76 = Rule(
    "LND-76",
    _(
        "The PNP executes, carries and keeps its intermediation's legs. An inner lender may give "
        "up only to a PL of its group, which then keeps the assets."
    ),
    B3_CLEARING,
    "5.1.3",
)
LND_77 = Rule(
    "LND-77",
    _(
        "Each fill of an intermediation account's D+1 offer makes an inner trade too, from the "
        "capture account. They are linked when allocation closes."
    ),
    B3_CLEARING,
    "5.1.3.2",
)
LND_78 = Rule(
    "LND-78",
    _(
        "Registered legs are linked if they share their terms, are callable, avoid 2390-6, have "
        "no request pending and balance; the inner ones uncovered."
    ),
    B3_CLEARING,
    "7.6.7",
)
LND_79 = Rule(
    "LND-79",
    _(
        "The intermediation account's carteira turns from 2201-2 to 2101-6: on an inner leg at "
        "receipt, on an outer one at linking."
    ),
    B3_CLEARING,
    "7.6.7",
)
LND_80 = Rule(
    "LND-80",
    _(
        "Inner legs may be replaced by others of the same total, asset, maturity and grace. The "
        "replaced ones are returned early."
    ),
    B3_CLEARING,
    "7.6.7.1",
)
LND_81 = Rule(
    "LND-81",
    _(
        "Linked legs do not change. On the PNP's default the house moves them to another "
        "intermediation account, or replaces them with direct loans."
    ),
    B3_CLEARING,
    "7.6.7.2, 7.6.7.6",
)
LND_82 = Rule(
    "LND-82",
    _(
        "Inner legs renew with the outer one, unasked. For a part, the PNP picks them, or else "
        "the largest go first."
    ),
    B3_CLEARING,
    "7.6.7.3",
)
LND_83 = Rule(
    "LND-83",
    _(
        "An inner lender's recall passes to outer legs, and an outer borrower's return to inner "
        "ones. For a part of those, the PNP picks, or else the smallest go first."
    ),
    B3_CLEARING,
    "7.6.7.5",
)
LND_84 = Rule(
    "LND-84",
    _(
        "An intermediation is maintained until 20:00. Its PNP is told of any leg that could not "
        "follow."
    ),
    B3_CLEARING,
    "7.6.7",
)
