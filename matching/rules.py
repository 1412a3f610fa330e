from django.utils.translation import gettext_lazy as _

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
TRD_4 = Rule(
    "TRD-4",
    _("A closed book takes no order, and day orders end when it closes."),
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
