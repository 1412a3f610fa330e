from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

COR_1 = Rule(
    "COR-1",
    _(
        "An event pays cash, changes the quantity, changes the asset, gives rights, or is "
        "voluntary."
    ),
    B3_CLEARING,
    "7.9",
)
COR_2 = Rule(
    "COR-2",
    _("Options, forwards and futures are adjusted on the night of the last cum day."),
    B3_CLEARING,
    "7.9.1",
)
COR_3 = Rule(
    "COR-3",
    _("Fails and buy-ins are adjusted on the night that the depository updates the asset."),
    B3_CLEARING,
    "7.9.4",
)
COR_4 = Rule(
    "COR-4",
    _("Adjusted quantities are whole: cut, unless the issuer says to round."),
    B3_CLEARING,
    "7.9.1",
)
COR_5 = Rule(
    "COR-5", _("A supervisor may override a figure of an event, on the record."), B3_CLEARING, "7.9"
)
COR_61 = Rule(
    "COR-61",
    _("When an asset is redeemed, the house may settle its open positions in cash."),
    B3_CLEARING,
    "7.9",
)
COR_62 = Rule(
    "COR-62",
    _("A voluntary event leaves options, futures, fails and buy-ins as they are."),
    B3_CLEARING,
    "7.9.1",
)
OFC_53 = Rule(
    "OFC-53",
    _("In a stop, an event's steps and payments move with the systems that carry them out."),
    B3_CLEARING,
    "16",
)
OFC_54 = Rule(
    "OFC-54",
    _("In a stop, the deadlines of a subscription on loans move, and the issuer's date stays."),
    B3_CLEARING,
    "16",
)
