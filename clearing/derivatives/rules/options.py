from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, B3_TRADING, Rule

POS_12 = Rule(
    "POS-12",
    _(
        "Only what was held at the start of the day is exercised on request. Equity options "
        "bought on their expiry date are exercised automatically."
    ),
    B3_CLEARING,
    "7.2",
)
POS_13 = Rule(
    "POS-13",
    _(
        "An exercise is a trade in its own instrument. It closes the option and opens a position "
        "in the underlying, or pays an index's difference."
    ),
    B3_CLEARING,
    "7.2",
)
POS_14 = Rule(
    "POS-14",
    _(
        "An exercise is requested by the carrying PNP, or by a PNP that the account has an "
        "exercise link to."
    ),
    B3_CLEARING,
    "7.2",
)
POS_15 = Rule(
    "POS-15",
    _("An automatic exercise, and a writer's side, go to the account's principal exercise link."),
    B3_CLEARING,
    "7.2",
)
POS_16 = Rule(
    "POS-16",
    _(
        "An exercise made through a link is given up to the carrying participant, and accepted at "
        "once."
    ),
    B3_CLEARING,
    "7.2",
)
POS_17 = Rule(
    "POS-17",
    _(
        "Exercise comes before the day's other events: a transfer of the position is reversed, "
        "and trades open new positions."
    ),
    B3_CLEARING,
    "7.2",
)
POS_19 = Rule(
    "POS-19",
    _("A participant may block the exercise of a quantity, even before the position exists."),
    B3_CLEARING,
    "7.2.1",
)
POS_20 = Rule(
    "POS-20",
    _("An exercise block, or a change in it, takes effect on the next business day."),
    B3_CLEARING,
    "7.2.1",
)
POS_21 = Rule(
    "POS-21",
    _(
        "What can be exercised is the opening position, less what is blocked and what was "
        "exercised that day."
    ),
    B3_CLEARING,
    "7.2.1",
)
POS_22 = Rule(
    "POS-22",
    _(
        "No block is entered on the expiry date. That day's automatic exercise is stopped by an "
        "instruction."
    ),
    B3_CLEARING,
    "7.2.1",
)
MKT_41 = Rule(
    "MKT-41",
    _(
        "An American option is exercised through its expiry, and a European one only then. What "
        "is not exercised lapses."
    ),
    B3_TRADING,
    "Title III, I 3.2.6",
)
MKT_42 = Rule(
    "MKT-42",
    _("Writers are drawn by lot, the covered ones first."),
    B3_TRADING,
    "Title III, I 3.2.6",
)
MKT_43 = Rule(
    "MKT-43",
    _("An option out of the money is exercised only within a tolerance."),
    B3_TRADING,
    "Title III, I 3.2.6",
)
MKT_44 = Rule(
    "MKT-44",
    _(
        "At expiry, a call whose reference is above the strike, and a put whose reference is "
        "below it, are exercised automatically."
    ),
    B3_TRADING,
    "Title III, I 3.2.6",
)
MKT_45 = Rule(
    "MKT-45",
    _(
        "A holder may stop the automatic exercise of any but an index option. Exercising the "
        "whole position ends its instruction."
    ),
    B3_TRADING,
    "Title III, I 3.2.6",
)
MKT_46 = Rule(
    "MKT-46",
    _(
        "An exercise trades the underlying at the strike. An index option pays the gap between "
        "the settlement index and the strike."
    ),
    B3_TRADING,
    "Title III, I 3.2.7",
)
MKT_47 = Rule(
    "MKT-47",
    _(
        "The settlement index is the mean of the index every 30 seconds in the last three hours "
        "before the closing call."
    ),
    B3_TRADING,
    "Title III, I 3.2.7",
)
MKT_48 = Rule(
    "MKT-48",
    _(
        "After each halt of the market, the settlement index's remaining weight is shared among "
        "the prints that are still possible."
    ),
    B3_TRADING,
    "Title III, I 3.2.7",
)
MKT_87 = Rule(
    "MKT-87",
    _("A writer is released only by buying back, by exercise or by expiry."),
    B3_TRADING,
    "Title III, I 3.2.5",
)
TRD_48 = Rule(
    "TRD-48",
    _(
        "The tunnel R3 refuses to exercise an equity option whose strike is too far out of the "
        "money."
    ),
    B3_TRADING,
    "III 7.3.3",
)
