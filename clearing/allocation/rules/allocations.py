from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

ALC_13 = Rule(
    "ALC-13",
    _(
        "A broker allocates its side of a trade to its own accounts, at once or in steps, and the "
        "parts never exceed the quantity."
    ),
    B3_CLEARING,
    "6.2.1",
)
ALC_14 = Rule(
    "ALC-14",
    _(
        "An account must be enabled for the market and the asset. At a PL, it takes options only "
        "with an exercise link."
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
ALC_16 = Rule(
    "ALC-16",
    _("Delivery may be directed to the same investor's account at another custodian."),
    B3_CLEARING,
    "6.2, 6.2.1",
)
ALC_17 = Rule(
    "ALC-17",
    _("A partly suspended account takes a cash sale only if it is covered in 2409-0."),
    B3_CLEARING,
    "6.2.1",
)
ALC_18 = Rule(
    "ALC-18",
    _("Only a trade in a transitory or error account takes a new account directly."),
    B3_CLEARING,
    "6.2.1",
)
ALC_19 = Rule(
    "ALC-19",
    _(
        "From a master, a trade goes only to its linked accounts. After the general limit, it "
        "reaches those only through the master."
    ),
    B3_CLEARING,
    "6.2.1, 6.2.7",
)
ALC_23 = Rule(
    "ALC-23",
    _(
        "A large lot is not split among investors below its minimum, unless they share a master "
        "or, abroad, a manager."
    ),
    B3_CLEARING,
    "6.2.1",
)
ALC_24 = Rule(
    "ALC-24",
    _(
        "A side of a large lot that is still irregular at the close goes whole to the error "
        "account."
    ),
    B3_CLEARING,
    "6.2.1",
)
ALC_26 = Rule(
    "ALC-26",
    _(
        "An average-price block joins one side's trades of one day and instrument, in one "
        "admincon, master or intermediary account."
    ),
    B3_CLEARING,
    "6.2.2",
)
ALC_27 = Rule(
    "ALC-27",
    _(
        "A request for a block fails whole for an unfit account, instrument or date, a closed "
        "window, or too many allocations."
    ),
    B3_CLEARING,
    "6.2.2.1",
)
ALC_28 = Rule(
    "ALC-28",
    _("Allocations that are pending, in a block or unlike the request are skipped and reported."),
    B3_CLEARING,
    "6.2.2.1",
)
ALC_29 = Rule(
    "ALC-29",
    _("A block's price and time are its members', weighted by quantity."),
    B3_CLEARING,
    "6.2.2.1",
)
ALC_30 = Rule(
    "ALC-30",
    _("A block is allocated like a trade, but cannot be given up."),
    B3_CLEARING,
    "6.2.2.1",
)
ALC_31 = Rule(
    "ALC-31",
    _(
        "Members are added or removed only in time, and while the whole block is in its "
        "generating account."
    ),
    B3_CLEARING,
    "6.2.2.2",
)
ALC_32 = Rule(
    "ALC-32",
    _(
        "Cancelling a member's trade returns the block to its generating account, without that "
        "trade."
    ),
    B3_CLEARING,
    "6.2.2.3",
)
ALC_33 = Rule(
    "ALC-33",
    _(
        "A cancelled allocation returns to its master or its block's account, or else goes to the "
        "error account."
    ),
    B3_CLEARING,
    "6.2.4",
)
ALC_34 = Rule(
    "ALC-34",
    _(
        "An allocation is cancelled under the deadline that it was made under, if the risk check "
        "allows."
    ),
    B3_CLEARING,
    "6.2.4",
)
ALC_35 = Rule(
    "ALC-35",
    _("An allocation from direct market access is cancelled only with a justification."),
    B3_CLEARING,
    "6.2.4",
)
ALC_37 = Rule(
    "ALC-37",
    _("An allocation is changed by cancelling it and allocating anew."),
    B3_CLEARING,
    "6.2.5",
)
ALC_38 = Rule(
    "ALC-38",
    _("A change of investor needs a justification, except within one master on the trade date."),
    B3_CLEARING,
    "6.2.5",
)
ALC_39 = Rule(
    "ALC-39",
    _("A late request carries the out-of-hours flag and a justification."),
    B3_CLEARING,
    "6.2.5",
)
ALC_40 = Rule(
    "ALC-40",
    _(
        "A change of investor or a late allocation is a violation. Its letter is due that day, "
        "and a director's within seven."
    ),
    B3_CLEARING,
    "6.2.5",
)
ALC_63 = Rule(
    "ALC-63",
    _("A fintermo account's cash purchase is in the asset of a forward that it has sold."),
    B3_CLEARING,
    "6.2.7",
)
POS_18 = Rule(
    "POS-18",
    _("The exercise of a covered option is delivered from its cover, and that cannot be changed."),
    B3_CLEARING,
    "7.2",
)
POS_49 = Rule(
    "POS-49",
    _("A sale is allocated to 2409-0 only if enough of the asset is free there."),
    B3_CLEARING,
    "7.5.1",
)
POS_55 = Rule(
    "POS-55",
    _(
        "For a linked purchase to cover it, a forward sale stays in 2101-6 and the purchase goes "
        "to 2601-8."
    ),
    B3_CLEARING,
    "7.5.2.2",
)
