from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

SPC_1 = Rule(
    "SPC-1",
    _(
        "An RLP order lasts for the day and is hidden, and its trades are published at once. A "
        "broker registers one RLP account for each instrument."
    ),
    B3_TRADING,
    "III 4.3.4",
)
SPC_2 = Rule(
    "SPC-2",
    _(
        "An RLP order trades only with retail day orders that are opted in: its own broker's, or "
        "those of a broker that has appointed it as counterparty."
    ),
    B3_TRADING,
    "III 4.3.4",
)
SPC_3 = Rule(
    "SPC-3",
    _(
        "In a spread of two ticks or more, an RLP order betters its side's best price by the "
        "ticks that its broker chose, and stays inside the spread."
    ),
    B3_TRADING,
    "III 4.3.4",
)
SPC_4 = Rule(
    "SPC-4",
    _("In a spread of one tick, RLP joins the best price or switches off, by instrument."),
    B3_TRADING,
    "III 4.3.4",
)
SPC_5 = Rule(
    "SPC-5",
    _(
        "At the best price, RLP goes before other brokers, and after the last of its broker's "
        "clients that the retail order reaches. An institutional client may waive that."
    ),
    B3_TRADING,
    "III 4.3.4",
)
