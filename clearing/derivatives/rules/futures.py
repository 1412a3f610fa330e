from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

MKT_35 = Rule(
    "MKT-35",
    _(
        "A trade at settlement gives a DI1 position of the same side and size, at that day's "
        "settlement rate plus the differential, which may be zero or negative."
    ),
    B3_TRADING,
    "Title III, I 3.1.6",
)
POS_4 = Rule(
    "POS-4",
    _(
        "A structured trade is held as its base contracts. Its legs follow allocations and prices "
        "until the day's positions are final."
    ),
    B3_CLEARING,
    "7",
)
POS_11 = Rule(
    "POS-11",
    _("Whoever holds a structured trade sees its legs, and gets their file at day end."),
    B3_CLEARING,
    "7.1.2",
)
STL_92 = Rule(
    "STL-92",
    _(
        "Amounts of a derivative that is quoted in a foreign currency enter the net balance in "
        "reais, converted as its contract says."
    ),
    B3_CLEARING,
    "8.1.1.1",
)
