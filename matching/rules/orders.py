from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

TRD_1 = Rule(
    "TRD-1",
    _(
        "An order is for whole round lots. Smaller quantities trade under the asset's odd-lot "
        "ticker."
    ),
    B3_TRADING,
    "III 1",
)
TRD_2 = Rule(
    "TRD-2",
    _(
        "Orders of the regular period carry into the after-market, under its limits. Both trade "
        "under the same date."
    ),
    B3_TRADING,
    "III 2",
)
TRD_4 = Rule(
    "TRD-4",
    _(
        "A book takes orders when open or in auction, only cancellations when cancel-only, and "
        "nothing when forbidden or closed."
    ),
    B3_TRADING,
    "III 3",
)
TRD_6 = Rule(
    "TRD-6",
    _(
        "Orders trade by price and then by time, at the resting order's price. A new price or a "
        "larger quantity goes to the back of the queue; a smaller quantity keeps its place."
    ),
    B3_TRADING,
    "III 4.3",
)
TRD_7 = Rule(
    "TRD-7",
    _("A limit order has a price on the instrument's tick, and fills at that price or better."),
    B3_TRADING,
    "III 4.3.1",
)
TRD_8 = Rule(
    "TRD-8",
    _(
        "A market order takes the best opposite price alone, and what is left rests at that price. "
        "It needs an opposite order and continuous trading."
    ),
    B3_TRADING,
    "III 4.3.1",
)
TRD_9 = Rule(
    "TRD-9",
    _(
        "A protected order's limit is the best opposite price, or its trigger, worsened by the "
        "protection."
    ),
    B3_TRADING,
    "III 4.3.1",
)
TRD_10 = Rule(
    "TRD-10",
    _(
        "A stop's trigger lies beyond the last price and not beyond its limit. A trade that "
        "reaches it makes it a limit order."
    ),
    B3_TRADING,
    "III 4.3.1",
)
TRD_11 = Rule(
    "TRD-11",
    _(
        "Stops that an auction's price reaches fire after it, in order of entry, or are cancelled "
        "if the book then takes no order."
    ),
    B3_TRADING,
    "III 7.4.2",
)
TRD_12 = Rule(
    "TRD-12",
    _("An auction takes no new stop, minimum-quantity, iceberg or fill-or-kill order."),
    B3_TRADING,
    "III 4.3, 6.1.1.1",
)
TRD_13 = Rule(
    "TRD-13",
    _(
        "An order with a minimum, in whole lots, is eliminated unless that much fills at once. "
        "The rest has no minimum."
    ),
    B3_TRADING,
    "III 4.3.2",
)
TRD_14 = Rule(
    "TRD-14",
    _("An iceberg shows whole round lots, and each new slice goes to the back of its price."),
    B3_TRADING,
    "III 4.3.2",
)
TRD_15 = Rule(
    "TRD-15",
    _(
        "An iceberg keeps its place when it is cut or when only its total grows. A larger slice "
        "starts with the next one."
    ),
    B3_TRADING,
    "III 4.3.2",
)
TRD_16 = Rule(
    "TRD-16",
    _(
        "What an immediate-or-cancel order does not fill at once, or by the end of its auction, "
        "is eliminated."
    ),
    B3_TRADING,
    "III 4.3.2",
)
TRD_17 = Rule(
    "TRD-17", _("A fill-or-kill order fills whole at once, or not at all."), B3_TRADING, "III 4.3.2"
)
TRD_18 = Rule(
    "TRD-18",
    _(
        "A day order ends with the session. Others last until their date, a corporate event or "
        "the instrument's expiry."
    ),
    B3_TRADING,
    "III 4.3.2",
)
TRD_19 = Rule(
    "TRD-19",
    _(
        "Market-on-auction orders need an auction; orders on close sleep until the closing call. "
        "Their remainders are eliminated."
    ),
    B3_TRADING,
    "III 4.3.2",
)
TRD_20 = Rule(
    "TRD-20",
    _("A cross is refused during an auction, and when a better-priced order rests."),
    B3_TRADING,
    "III 4.3.1, 4.3.3.1",
)
TRD_21 = Rule(
    "TRD-21",
    _(
        "A cross lies inside the spread, or inside the auction tunnels if there is none. At the "
        "best price it needs a listed reason."
    ),
    B3_TRADING,
    "III 4.3.3.1",
)
TRD_86 = Rule(
    "TRD-86",
    _("The venue may bar crosses in an instrument, and may enter one to close out a client."),
    B3_TRADING,
    "III 4.3.3",
)
MKT_24 = Rule(
    "MKT-24",
    _(
        "Rights and warrants trade from their first day until the third business day before their "
        "exercise period ends."
    ),
    B3_TRADING,
    "Title III, I 1.1",
)
TRD_3 = Rule(
    "TRD-3",
    _(
        "Day orders are cancelled before a future's after-hours period, whose trades bear the "
        "next business day's date."
    ),
    B3_TRADING,
    "III 2.3",
)
MKT_37 = Rule(
    "MKT-37",
    _("Only a series whose terms the venue has authorised is listed, and so can be written."),
    B3_TRADING,
    "Title III, I 3.2",
)
