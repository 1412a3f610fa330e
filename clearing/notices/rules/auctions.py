from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

SPC_31 = Rule(
    "SPC-31",
    _("An auction by notice has, for its kind, a least period of notice and a least duration."),
    B3_TRADING,
    "6.2",
)
SPC_32 = Rule("SPC-32", _("In a special auction only purchases compete."), B3_TRADING, "6.2.2")
SPC_33 = Rule(
    "SPC-33",
    _(
        "A court's order is auctioned again only for its balance, and may go on to the next five "
        "closing calls."
    ),
    B3_TRADING,
    "6.2.1.5",
)
SPC_34 = Rule(
    "SPC-34",
    _(
        "A FÁCIL offering takes limit purchases within its bounds, cancellable until 24 hours "
        "before its end. It has one final price, and no trades if its conditions fail."
    ),
    B3_TRADING,
    "6.2.2.4.2",
)
SPC_35 = Rule(
    "SPC-35",
    _(
        "A FÁCIL offering may close early if its form allows it, ten days have passed, and demand "
        "covers its quantity at its price."
    ),
    B3_TRADING,
    "6.2.2.4.2",
)
SPC_36 = Rule(
    "SPC-36",
    _(
        "A sale in a suspended issuer's or a buy-in's auction needs its quantity, price, carteira "
        "and deposit account. A buy-in's seller first moves the assets to the notice's carteira."
    ),
    B3_TRADING,
    "6.2.5",
)
SPC_37 = Rule(
    "SPC-37",
    _(
        "After entry ends, such a sale may only shrink, lower its price or be cancelled. From the "
        "start it is irrevocable, and purchases open. Sales above the price get one last call."
    ),
    B3_TRADING,
    "6.2.5",
)
OFC_34 = Rule(
    "OFC-34",
    _(
        "A sector fund's auction settles two business days later: in cash, in the fund's units, "
        "or in both."
    ),
    B3_CLEARING,
    "13",
)
OFC_35 = Rule(
    "OFC-35",
    _(
        "The issuer transfers the shares sold in a sector fund's auction on its own book, within "
        "15 business days."
    ),
    B3_CLEARING,
    "13",
)
MKT_74 = Rule(
    "MKT-74",
    _(
        "In the organised OTC market a controlling holder's sales over five sessions count "
        "together. A sale of control may admit only buyers of the whole lot."
    ),
    B3_TRADING,
    "Title III, II 2.2.5",
)
