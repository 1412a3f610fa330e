from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

MKT_26 = Rule(
    "MKT-26",
    _("An asset trades ex from the day after the cut-off, and is flagged so for eight sessions."),
    B3_TRADING,
    "1.3",
)
MKT_31 = Rule(
    "MKT-31",
    _("A bonus changes the lot of stock futures that have open interest."),
    B3_TRADING,
    "3.1.2",
)
MKT_49 = Rule(
    "MKT-49",
    _("Every listed stock option is adjusted, with open interest or not."),
    B3_TRADING,
    "3.2.9",
)
