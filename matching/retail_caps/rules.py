from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

SPC_6 = Rule(
    "SPC-6",
    _(
        "In a derivative, a broker's RLP cap is the venue's percentage divided by retail's share "
        "of the market last month. The RLP orders' own side counts in no volume."
    ),
    B3_TRADING,
    "III 4.3.4",
)
SPC_7 = Rule(
    "SPC-7",
    _(
        "In an asset, a broker's RLP cap is the lower of a share of its retail flow and a share "
        "of the asset's whole volume in the month."
    ),
    B3_TRADING,
    "III 4.3.4",
)
SPC_8 = Rule(
    "SPC-8",
    _(
        "RLP use above the cap comes off the next months' caps until it is repaid. It is waived "
        "in an asset with few retail trades, if the RLP order was kept up."
    ),
    B3_TRADING,
    "III 4.3.4.2",
)
SPC_9 = Rule(
    "SPC-9",
    _(
        "Each month a broker's RLP volume and products are published, with the clients, orders "
        "and quantities that it served and improved. They stay for six months or more."
    ),
    B3_TRADING,
    "III 4.3.4.1",
)
