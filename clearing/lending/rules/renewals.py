from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

LND_55 = Rule("LND-55", _("Only a loan's executing PNP asks to renew it."), B3_CLEARING, "7.6.3")
LND_56 = Rule(
    "LND-56",
    _(
        "A renewal is asked for by 14:00, from the grace date until three business days before "
        "maturity, or two for an ETF."
    ),
    B3_CLEARING,
    "7.6.3",
)
LND_58 = Rule(
    "LND-58",
    _(
        "A renewal may lower the quantity and change the rate; a registered loan's also its dates "
        "and call terms. The new maturity is a later one."
    ),
    B3_CLEARING,
    "7.6.3",
)
LND_59 = Rule(
    "LND-59",
    _("The requester's carrying participant answers a renewal by 14:30. Silence approves."),
    B3_CLEARING,
    "7.6.3",
)
LND_60 = Rule(
    "LND-60",
    _("The opposite executor answers a renewal by 16:00. Silence rejects."),
    B3_CLEARING,
    "7.6.3",
)
LND_61 = Rule(
    "LND-61",
    _("The opposite carrying participant answers a renewal by 16:30. Silence approves."),
    B3_CLEARING,
    "7.6.3",
)
LND_62 = Rule(
    "LND-62",
    _(
        "Both custodians answer a renewal by 17:30, and silence rejects. It then needs to pass "
        "the risk check."
    ),
    B3_CLEARING,
    "7.6.3",
)
LND_63 = Rule(
    "LND-63",
    _(
        "What is not being settled of an electronic loan renews by itself, once, three business "
        "days before maturity."
    ),
    B3_CLEARING,
    "7.6.3",
)
LND_64 = Rule(
    "LND-64",
    _("A renewed loan takes the asset's average price of the day before the renewal."),
    B3_CLEARING,
    "7.6.3",
)
LND_65 = Rule(
    "LND-65",
    _(
        "What a renewed quantity has accrued is paid on the next business day. It becomes a new "
        "contract, and no assets move."
    ),
    B3_CLEARING,
    "7.6.3",
)
LND_66 = Rule(
    "LND-66",
    _("A change or a renewal can be withdrawn only while an approval is missing."),
    B3_CLEARING,
    "7.6.5",
)
LND_57 = Rule(
    "LND-57", _("A compulsory loan that a PL borrowed is not renewed."), B3_CLEARING, "7.6.3"
)
