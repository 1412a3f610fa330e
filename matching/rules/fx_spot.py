from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

MKT_78 = Rule(
    "MKT-78",
    _(
        "FX spot has only rejection tunnel R2. Its centre is the last trade, updated each minute; "
        "else the previous session's close; else the price registered over the counter."
    ),
    B3_TRADING,
    "Title III, III 6",
)
