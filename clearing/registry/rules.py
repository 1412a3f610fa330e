from django.utils.translation import gettext_lazy as _

from marketops.rules import B3_CLEARING, B3_TRADING, Rule

ACC_7 = Rule(
    "ACC-7",
    _(
        "Every PNP and PL is given an error account, for trades that are not allocated in time. "
        "Its buys and sells of an asset do not offset each other."
    ),
    B3_CLEARING,
    "2.1.1",
)
ACC_10 = Rule(
    "ACC-10",
    _("Every PNP is given a capture account, for trades that arrive without an account."),
    B3_CLEARING,
    "2.1.1",
)


MKT_22 = Rule(
    "MKT-22",
    _("A ticker's number gives the kind and class of an instrument, where they are not stated."),
    B3_TRADING,
    "Title III, I 1",
)
MKT_23 = Rule(
    "MKT-23",
    _("A ticker's suffix gives its market: F is the odd lot and T the forward of the same asset."),
    B3_TRADING,
    "Title III, I 1",
)
