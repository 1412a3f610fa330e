from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_TRADING, Rule

MKT_51 = Rule(
    "MKT-51",
    _("A strike is a multiple of its class's step, which may be finer in the first maturities."),
    B3_TRADING,
    "Title III, I 3.3.3-7",
)
MKT_52 = Rule(
    "MKT-52",
    _(
        "The risk committee approves a series on an unusual underlying, one that is too long, one "
        "that lacks the future it needs, and a third maturity of a discrete-exercise option."
    ),
    B3_TRADING,
    "Title III, I 3.3",
)
MKT_53 = Rule(
    "MKT-53",
    _("Agricultural series open as a call and a put together, and only on a listed future."),
    B3_TRADING,
    "Title III, I 3.3.7",
)
MKT_54 = Rule(
    "MKT-54",
    _(
        "New series and maturities trade from the next business day. A request for a series gives "
        "its reason, by 18:00."
    ),
    B3_TRADING,
    "Title III, I 3.3.2.1, 3.4",
)
MKT_55 = Rule(
    "MKT-55",
    _(
        "A series for the same day is requested up to an hour before trading ends. It is announced "
        "twice, 5 minutes apart, and trades 10 minutes after its creation."
    ),
    B3_TRADING,
    "Title III, I 3.3.2.2",
)
MKT_56 = Rule(
    "MKT-56",
    _(
        "A series may be delisted once it is a month old, has no open interest, has not traded for "
        "a month and has a delta below 0.01 or above 0.99. The house may drop any series without "
        "open interest, and use its code again."
    ),
    B3_TRADING,
    "Title III, I 3.3.1",
)
TRD_57 = Rule(
    "TRD-57",
    _(
        "An illiquid maturity's tunnels follow its pivot, by the gap between their settlement "
        "prices. A rate is interpolated exponentially between pivots."
    ),
    B3_TRADING,
    "III 7.2.1",
)
TRD_58 = Rule(
    "TRD-58",
    _(
        "An option's tunnels are its model prices with the volatility shocked and the underlying "
        "at its low and high, or the minimum band if that is wider."
    ),
    B3_TRADING,
    "III 7.2.2",
)
