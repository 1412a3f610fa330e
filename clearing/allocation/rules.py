from django.utils.translation import gettext_lazy as _

from marketops.rules import B3_CLEARING, Rule

ALC_1 = Rule(
    "ALC-1",
    _(
        "A trade is captured only on its own business day, between participants that may trade, "
        "in an instrument that is valid and cleared here."
    ),
    B3_CLEARING,
    "6.1.1",
)
ALC_4 = Rule(
    "ALC-4",
    _("A trade that names no account goes to its broker's capture account."),
    B3_CLEARING,
    "6.1.1",
)
ALC_13 = Rule(
    "ALC-13",
    _(
        "A broker allocates its side of a trade to its own accounts, at once or in steps, and "
        "the parts never exceed the quantity."
    ),
    B3_CLEARING,
    "6.2.1",
)
ALC_15 = Rule(
    "ALC-15",
    _(
        "A cash sale cannot be allocated to 2701-4, 2601-8 or 2201-2, nor a cash purchase to "
        "2409-0 or 2390-6."
    ),
    B3_CLEARING,
    "6.2.1",
)
ALC_18 = Rule(
    "ALC-18",
    _("Only a trade in a transitory or error account takes a new account directly."),
    B3_CLEARING,
    "6.2.1",
)
ALC_41 = Rule(
    "ALC-41",
    _(
        "Allocation ends at the final cut-off. What is then in a transitory account goes to the "
        "error account."
    ),
    B3_CLEARING,
    "6.2.6",
)
