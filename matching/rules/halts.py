from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

TRD_65 = Rule(
    "TRD-65",
    _(
        "A material fact suspends an asset and reopens it by auction, on a timetable that depends "
        "on the hour."
    ),
    B3_TRADING,
    "III 12.1",
)
TRD_66 = Rule(
    "TRD-66",
    _("Any other suspension lasts as long as the venue says, and may end in an auction."),
    B3_TRADING,
    "III 12.2, 12.3",
)
TRD_67 = Rule(
    "TRD-67",
    _("Falls of the index by 10%, 15% and 20% halt the market in turn, and an auction reopens it."),
    B3_TRADING,
    "III 13",
)
TRD_68 = Rule(
    "TRD-68",
    _(
        "The circuit breaker does not fire in the last 30 minutes. In the last hour, it puts off "
        "the close."
    ),
    B3_TRADING,
    "III 13.1",
)
TRD_70 = Rule(
    "TRD-70",
    _("A fault in an instrument suspends it at once, with its options."),
    B3_TRADING,
    "V 2",
)
TRD_71 = Rule(
    "TRD-71",
    _("A failover discards every order without a report, and trading restarts with a pre-opening."),
    B3_TRADING,
    "V 3",
)
TRD_90 = Rule(
    "TRD-90",
    _(
        "After an outage come a cancel-only period and a pre-opening. One in the last 30 minutes "
        "may put off the close."
    ),
    B3_TRADING,
    "V 3",
)
