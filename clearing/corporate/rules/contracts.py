from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

COR_28 = Rule(
    "COR-28",
    _("Forwards are adjusted one by one, and what an event gives is the buyer's."),
    B3_CLEARING,
    "7.9.2",
)
COR_29 = Rule(
    "COR-29",
    _(
        "On a forward's uncovered quantity, the seller pays the buyer a cash event or rights on "
        "the next day."
    ),
    B3_CLEARING,
    "7.9.2",
)
COR_30 = Rule("COR-30", _("A change of quantity keeps a forward's volume."), B3_CLEARING, "7.9.2")
COR_31 = Rule(
    "COR-31",
    _("Several resulting assets make one forward each, whose volumes add up to the original."),
    B3_CLEARING,
    "7.9.2",
)
COR_32 = Rule(
    "COR-32",
    _(
        "An asset with no forward market goes to the buyer, in kind if covered and otherwise in "
        "cash."
    ),
    B3_CLEARING,
    "7.9.2",
)
COR_33 = Rule(
    "COR-33",
    _(
        "A forward ends with a redemption, with its BDR's programme, or with no eligible asset. "
        "Its covered quantity is paid for at its price."
    ),
    B3_CLEARING,
    "7.9.2",
)
COR_34 = Rule(
    "COR-34",
    _(
        "Its uncovered quantity settles for the difference from the redemption price or the "
        "last close."
    ),
    B3_CLEARING,
    "7.9.2",
)
COR_35 = Rule(
    "COR-35",
    _(
        "A cash portion reaches the buyer from the issuer if covered, and otherwise from the "
        "seller."
    ),
    B3_CLEARING,
    "7.9.2",
)
COR_36 = Rule(
    "COR-36",
    _("After a tender offer that ends trading, covered forwards are delivered on the fourth day."),
    B3_CLEARING,
    "7.9.2",
)
COR_37 = Rule(
    "COR-37",
    _("Uncovered ones settle that day for the difference from its price."),
    B3_CLEARING,
    "7.9.2",
)
COR_38 = Rule(
    "COR-38",
    _(
        "A forward converts whole, on its buyer's timely request, if it is covered, large "
        "enough and not about to settle."
    ),
    B3_CLEARING,
    "7.9.2",
)
COR_39 = Rule(
    "COR-39",
    _("After the request deadline, a forward that is to convert cannot be settled."),
    B3_CLEARING,
    "7.9.2",
)
COR_40 = Rule(
    "COR-40",
    _("A converted forward keeps its volume, and the leftover shares go to the buyer."),
    B3_CLEARING,
    "7.9.2",
)
COR_64 = Rule(
    "COR-64",
    _("A forward's buyer joins a tender offer only by settling early."),
    B3_CLEARING,
    "7.9.2",
)
COR_41 = Rule(
    "COR-41", _("What was executed or cancelled of a buy-in is not adjusted."), B3_CLEARING, "7.9.5"
)
COR_42 = Rule(
    "COR-42",
    _("On a fail or a buy-in, the seller pays the buyer a cash event on the next day."),
    B3_CLEARING,
    "7.9.4",
)
COR_43 = Rule(
    "COR-43",
    _("A change of quantity restates a fail's or a buy-in's quantity and average price."),
    B3_CLEARING,
    "7.9.4",
)
COR_44 = Rule(
    "COR-44",
    _("The seller pays for the fraction, which comes off the volume."),
    B3_CLEARING,
    "7.9.4",
)
COR_45 = Rule(
    "COR-45",
    _("Several resulting assets share the volume by their theoretical prices."),
    B3_CLEARING,
    "7.9.4",
)
COR_46 = Rule(
    "COR-46",
    _("Rights make a further position, with their share of the volume."),
    B3_CLEARING,
    "7.9.4",
)
COR_47 = Rule(
    "COR-47",
    _("After a tender offer that ends trading, fails and buy-ins are reversed at its price."),
    B3_CLEARING,
    "7.9.4",
)
COR_58 = Rule(
    "COR-58",
    _(
        "No forward or loan of a bankrupt issuer settles later than two days after the special "
        "auction."
    ),
    B3_CLEARING,
    "7.10",
)
COR_59 = Rule(
    "COR-59",
    _("Fails that outlast that day's delivery end in cash at the auction's price."),
    B3_CLEARING,
    "7.10",
)
COR_60 = Rule(
    "COR-60",
    _(
        "Buy-ins are executed through the auction's day, cancelled through the next, and then "
        "reversed."
    ),
    B3_CLEARING,
    "7.10",
)
