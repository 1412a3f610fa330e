from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_OTC, Rule

OTC_1 = Rule(
    "OTC-1",
    _(
        "Front participants allocate and confirm. Back participants are told once their "
        "accounts are named."
    ),
    B3_OTC,
    "2.1, 4.2.1",
)
OTC_2 = Rule(
    "OTC-2",
    _("Selic bonds go to Selic accounts, and private assets to the depository's."),
    B3_OTC,
    "2.2.1",
)
OTC_3 = Rule(
    "OTC-3",
    _(
        "A usable account is active, with at least one active Front link and exactly one active "
        "Back link."
    ),
    B3_OTC,
    "2.2.2",
)
OTC_4 = Rule(
    "OTC-4",
    _(
        "Platform and Voice trades are taken, but not a Voice trade of a party with no Front "
        "link, nor an asset from a restricted offering."
    ),
    B3_OTC,
    "3",
)
OTC_5 = Rule(
    "OTC-5",
    _("Capture checks the participants, the date and time, the asset and the accounts."),
    B3_OTC,
    "4.1.1",
)
OTC_6 = Rule(
    "OTC-6",
    _("A side flagged for self-allocation or intermediation goes whole to the preset account."),
    B3_OTC,
    "4.1.1",
)
OTC_7 = Rule(
    "OTC-7",
    _(
        "A side stays unallocated with no preset account, with both flags, or with an "
        "intermediation that is too long or already used."
    ),
    B3_OTC,
    "4.1.1",
)
OTC_8 = Rule(
    "OTC-8",
    _("A preset own account may confirm at capture. An intermediation account never does."),
    B3_OTC,
    "4.2.5",
)
OTC_9 = Rule("OTC-9", _("One request allocates a whole side."), B3_OTC, "4.2.1")
OTC_10 = Rule(
    "OTC-10",
    _(
        "An account must date from before the trade's day, be enabled for the asset, and be "
        "linked to the side's offeror."
    ),
    B3_OTC,
    "4.2.1",
)
OTC_11 = Rule(
    "OTC-11",
    _("Only a clients' account may be on both sides, and one client never is."),
    B3_OTC,
    "4.2.1",
)
OTC_12 = Rule(
    "OTC-12", _("A clients' account may name the client, which is not checked."), B3_OTC, "4.2.1"
)
OTC_13 = Rule(
    "OTC-13", _("An intermediation account takes a side's whole quantity."), B3_OTC, "4.2.1"
)
OTC_14 = Rule(
    "OTC-14",
    _(
        "A seller of private assets may flag firm underwriting, a judicial block or a release "
        "from technical reserve."
    ),
    B3_OTC,
    "4.2.1",
)
OTC_15 = Rule(
    "OTC-15",
    _("A side is allocated by its Front, and may be confirmed in the same step."),
    B3_OTC,
    "4.2.1, 4.2.5",
)
OTC_16 = Rule(
    "OTC-16", _("A new allocation replaces the old one only if it is valid."), B3_OTC, "4.2.2"
)
OTC_17 = Rule("OTC-17", _("An allocation is cancelled whole."), B3_OTC, "4.2.3")
OTC_18 = Rule(
    "OTC-18", _("A confirmed allocation is neither changed nor cancelled."), B3_OTC, "4.2.5"
)
OTC_19 = Rule(
    "OTC-19",
    _(
        "An allocation stays while it is in an intermediation, and once position confirmation "
        "has started."
    ),
    B3_OTC,
    "4.2.2, 4.2.3",
)
OTC_20 = Rule(
    "OTC-20",
    _(
        "A trade is cancelled before the cut-off. If both sides have confirmed, it stands, "
        "cancelled only in the trading system."
    ),
    B3_OTC,
    "4.1.2",
)
OTC_21 = Rule(
    "OTC-21",
    _("An intermediation names an intermediation account, and one or two trades."),
    B3_OTC,
    "4.2.4",
)
OTC_22 = Rule(
    "OTC-22",
    _("Its trades share the asset, both dates and the quantity, on opposite sides."),
    B3_OTC,
    "4.2.4",
)
OTC_23 = Rule(
    "OTC-23",
    _(
        "Its sides are not confirmed or in another one, no account faces itself, and three "
        "trades at most are chained."
    ),
    B3_OTC,
    "4.2.4",
)
OTC_24 = Rule(
    "OTC-24",
    _("An intermediation replaces earlier allocations, and must be confirmed."),
    B3_OTC,
    "4.2.4",
)
OTC_25 = Rule(
    "OTC-25",
    _(
        "An intermediation can be deleted until its trades are paired, which leaves its sides "
        "unallocated."
    ),
    B3_OTC,
    "4.2.4",
)
OTC_26 = Rule(
    "OTC-26",
    _(
        "Once both sides confirm, buyers and sellers are paired, each pair with a command or "
        "control number."
    ),
    B3_OTC,
    "4.2.6, 4.2.7",
)
OTC_27 = Rule(
    "OTC-27",
    _(
        "An intermediation is paired when all its trades are confirmed, between the final "
        "buyers and sellers."
    ),
    B3_OTC,
    "4.2.6, 4.2.7",
)
OTC_28 = Rule(
    "OTC-28",
    _("Both parties confirm each position in a private asset, here or in the registry."),
    B3_OTC,
    "4.2.8",
)
OTC_29 = Rule(
    "OTC-29",
    _("A rejected position cancels the control numbers, and the trade must be allocated again."),
    B3_OTC,
    "4.2.9",
)
OTC_30 = Rule(
    "OTC-30", _("Selic bonds that settle on the day are allocated by 18:00."), B3_OTC, "4.2.10"
)
OTC_31 = Rule(
    "OTC-31", _("Selic bonds that settle later are allocated by 20:00."), B3_OTC, "4.2.10"
)
OTC_32 = Rule(
    "OTC-32",
    _("Private assets that settle on the day between different banks are allocated by 17:40."),
    B3_OTC,
    "4.2.11",
)
OTC_33 = Rule(
    "OTC-33",
    _("Private assets that settle on the day within one bank are allocated by 19:30."),
    B3_OTC,
    "4.2.11",
)
OTC_34 = Rule(
    "OTC-34", _("Private assets that settle later are allocated by 19:30."), B3_OTC, "4.2.11"
)
OTC_35 = Rule(
    "OTC-35",
    _(
        "A participant that has not confirmed its allocation, or its position, by the cut-off "
        "is in default."
    ),
    B3_OTC,
    "4.2.11",
)
OTC_36 = Rule(
    "OTC-36",
    _("After the last cut-off the final result file is made, and the day's trades are archived."),
    B3_OTC,
    "4.2.10, 4.2.11",
)
OTC_37 = Rule(
    "OTC-37",
    _("The house may suspend a doubtful allocation until it is fixed, and may cancel it."),
    B3_OTC,
    "4.2.13",
)
OTC_38 = Rule(
    "OTC-38",
    _(
        "Participants are told of each allocation made at capture, and every request is "
        "answered with all its errors."
    ),
    B3_OTC,
    "4.1.1, 4.2.1, 4.2.4",
)
