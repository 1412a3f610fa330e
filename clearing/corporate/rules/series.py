from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

COR_6 = Rule(
    "COR-6",
    _("An event's net value is what is left after the tax on interest on capital or on income."),
    B3_CLEARING,
    "7.9.1",
)
COR_7 = Rule("COR-7", _("A net value below the strike comes off the strike."), B3_CLEARING, "7.9.1")
COR_8 = Rule(
    "COR-8",
    _("A net value that reaches the strike scales it by the ex price over the cum price."),
    B3_CLEARING,
    "7.9.1",
)
COR_9 = Rule(
    "COR-9",
    _("In that case quantities grow by the inverse ratio, and are cut."),
    B3_CLEARING,
    "7.9.1",
)
COR_10 = Rule(
    "COR-10",
    _("When longs and shorts come to differ, the larger side shrinks to the smaller."),
    B3_CLEARING,
    "7.9.1",
)
COR_11 = Rule(
    "COR-11",
    _("A bonus, split or reverse split multiplies an option's quantity and divides its strike."),
    B3_CLEARING,
    "7.9.1",
)
COR_12 = Rule(
    "COR-12", _("A bonus in another class takes its value off the strike."), B3_CLEARING, "7.9.1"
)
COR_13 = Rule(
    "COR-13",
    _("Subscription rights take their theoretical value off the strike."),
    B3_CLEARING,
    "7.9.1",
)
COR_14 = Rule(
    "COR-14",
    _(
        "Rights in another class go by that class's prices. A strike that would reach zero "
        "waits for a supervisor."
    ),
    B3_CLEARING,
    "7.9.1",
)
COR_15 = Rule(
    "COR-15",
    _("Only an asset that the house finds eligible takes over options."),
    B3_CLEARING,
    "7.9.1",
)
COR_16 = Rule(
    "COR-16",
    _("One resulting asset takes over the options at the exchange ratio."),
    B3_CLEARING,
    "7.9.1",
)
COR_17 = Rule(
    "COR-17",
    _("Several resulting assets, or an asset and cash, make a basket."),
    B3_CLEARING,
    "7.9.1",
)
COR_18 = Rule(
    "COR-18",
    _("Cover is then the basket, whose cash is paid in on assembly and back on disassembly."),
    B3_CLEARING,
    "7.9.1",
)
COR_19 = Rule("COR-19", _("A later event on a component changes the basket."), B3_CLEARING, "7.9.1")
COR_20 = Rule(
    "COR-20", _("A basket's exercise delivers its components, lot by lot."), B3_CLEARING, "7.9.1"
)
COR_21 = Rule(
    "COR-21",
    _("A basket's fractions go by the last price or, in automatic exercise, by the close."),
    B3_CLEARING,
    "7.9.1",
)
COR_22 = Rule(
    "COR-22", _("Whoever delivers a basket pays its fractions and its cash."), B3_CLEARING, "7.9.1"
)
COR_23 = Rule(
    "COR-23",
    _("With no eligible asset, writers pay holders the model value two days later."),
    B3_CLEARING,
    "7.9.1",
)
COR_24 = Rule(
    "COR-24", _("A component that yields no eligible asset becomes cash."), B3_CLEARING, "7.9.1"
)
COR_25 = Rule(
    "COR-25",
    _(
        "After a tender offer that ends trading, options settle on the fourth day for their "
        "gain at its price."
    ),
    B3_CLEARING,
    "7.9.1",
)
COR_26 = Rule(
    "COR-26",
    _("Series that expire in the three days before settle in the same way."),
    B3_CLEARING,
    "7.9.1",
)
COR_27 = Rule(
    "COR-27",
    _("An exercise that would settle on the fourth day or later is refused."),
    B3_CLEARING,
    "7.9.1",
)
COR_48 = Rule(
    "COR-48",
    _(
        "A cash event's net value comes off a future's settlement price, which must stay above "
        "zero."
    ),
    B3_CLEARING,
    "7.9.6",
)
COR_49 = Rule(
    "COR-49",
    _("A bonus or split multiplies a future's quantity and divides its settlement price."),
    B3_CLEARING,
    "7.9.6",
)
COR_50 = Rule(
    "COR-50",
    _("A bonus in another class takes its value off the settlement price."),
    B3_CLEARING,
    "7.9.6",
)
COR_51 = Rule(
    "COR-51",
    _("Subscription rights take their value off the settlement price."),
    B3_CLEARING,
    "7.9.6",
)
COR_52 = Rule(
    "COR-52",
    _("One resulting asset takes over the futures at the exchange ratio."),
    B3_CLEARING,
    "7.9.6",
)
COR_53 = Rule(
    "COR-53", _("Several resulting assets put a basket under the futures."), B3_CLEARING, "7.9.6"
)
COR_54 = Rule(
    "COR-54",
    _(
        "After a tender offer that ends trading, futures settle on the fourth day against its "
        "price."
    ),
    B3_CLEARING,
    "7.9.6",
)
COR_56 = Rule(
    "COR-56",
    _("A bankrupt issuer's options end on the day after the special auction."),
    B3_CLEARING,
    "7.10",
)
COR_57 = Rule(
    "COR-57",
    _("They settle on the next day for their gain at the auction's price."),
    B3_CLEARING,
    "7.10",
)
COR_63 = Rule(
    "COR-63", _("While an event cannot be applied, its books stay halted."), B3_CLEARING, "7.9.1"
)
