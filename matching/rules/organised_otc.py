from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

MKT_70 = Rule(
    "MKT-70",
    _(
        "An organised OTC trade goes to auction for its size against the average or the capital, "
        "a debut or a corporate event. The longest time applies."
    ),
    B3_TRADING,
    "Title III, II 2.2",
)
MKT_71 = Rule(
    "MKT-71",
    _(
        "An organised OTC quantity that triggers the average becomes the session's average. The "
        "capital's thresholds never move."
    ),
    B3_TRADING,
    "Title III, II 2.2.1",
)
MKT_72 = Rule(
    "MKT-72",
    _("A theoretical price that doubles or halves extends an organised OTC auction by 15 minutes."),
    B3_TRADING,
    "Title III, II 2.2.3",
)
