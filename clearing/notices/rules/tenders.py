from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

SPC_39 = Rule(
    "SPC-39",
    _(
        "Acceptances of a tender offer open at least three business days before its auction. It "
        "ends in trades, in a pro rata, or in none if its conditions fail."
    ),
    B3_TRADING,
    "6.2.3.2",
)
SPC_40 = Rule(
    "SPC-40",
    _(
        "A sale above the offer's price, or a rival bid, leads to an auction of at least 15 "
        "minutes, which each better price extends."
    ),
    B3_TRADING,
    "6.2.3.2",
)
SPC_41 = Rule(
    "SPC-41",
    _(
        "If more is tendered than sought, each seller gets its share rounded down. Spare units go "
        "to the largest fractions, and then by time."
    ),
    B3_TRADING,
    "6.2.3.2",
)
SPC_42 = Rule(
    "SPC-42",
    _(
        "An OPA's review takes up to 30 days, and a voluntary one's at least three business days. "
        "Its result goes to the regulator within three business days, and an OPAC's within four."
    ),
    B3_TRADING,
    "6.2.3.1",
)
SPC_43 = Rule(
    "SPC-43",
    _(
        "In business days, an OPAC has 10 for review, 10 for the reply and 3 for authorisation. "
        "It is published within 15, and auctioned 15 to 30 after that. Only a change after the "
        "seventh postpones it."
    ),
    B3_TRADING,
    "6.2.4.5",
)
SPC_44 = Rule(
    "SPC-44",
    _(
        "An OPAC's first rival bids 5% more, and each later one 1% more than the highest. It is "
        "for a tenth of the units sought, or for all if they are over two thirds of the fund. A "
        "rival's notice is due five business days before."
    ),
    B3_TRADING,
    "6.2.4.4",
)
SPC_45 = Rule(
    "SPC-45",
    _(
        "A published tender offer changes only to improve, to waive a condition, or as its notice "
        "allows. An OPAC's bidder that ends with over two thirds of the units buys the rest for a "
        "month, at the updated price."
    ),
    B3_TRADING,
    "6.2.4",
)
SPC_46 = Rule(
    "SPC-46",
    _(
        "If the bidder or a related party makes a dearer OPAC within a year, the earlier sellers "
        "get the difference over their updated price."
    ),
    B3_TRADING,
    "6.2.4.3",
)
SPC_52 = Rule(
    "SPC-52",
    _(
        "An OPAC's bidder, its intermediary, their related parties and advisers do not trade the "
        "units until its auction ends. Trading for others, index tracking and market making are "
        "exempt."
    ),
    B3_TRADING,
    "6.2.4.1",
)
OFC_31 = Rule(
    "OFC-31",
    _(
        "A tender offer is accepted with assets moved to its blocking carteira, and settles by "
        "delivery against payment on the notice's date."
    ),
    B3_CLEARING,
    "12.2",
)
OFC_32 = Rule(
    "OFC-32",
    _("An acceptance's account, deposit account and carteira cannot be changed."),
    B3_CLEARING,
    "12.2",
)
OFC_33 = Rule(
    "OFC-33",
    _("Another firm's custodian authorises a sale by moving the assets to the blocking carteira."),
    B3_CLEARING,
    "12.2",
)
