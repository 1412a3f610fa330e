from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

MKT_84 = Rule(
    "MKT-84",
    _(
        "The daily bulletin lists trades, exercises and open positions, with trades off the "
        "book and in the after-market apart."
    ),
    B3_TRADING,
    "Title III, III",
)
