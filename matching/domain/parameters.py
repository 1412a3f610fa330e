"""The widths of the tunnels and the lengths of auctions."""

from datetime import timedelta
from decimal import Decimal

from django.utils.text import format_lazy
from django_stubs_ext import StrOrPromise

from marketops import inputs
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import QUANTITY_MAX
from marketops.parameters.catalogue import Parameter, percent, whole_number
from matching.models import Group

PREFIX = "trading."
AUCTION_TUNNEL_NOTICE = timedelta(minutes=30)
REJECTION_TUNNEL_NOTICE = timedelta(minutes=5)
AT_ONCE = timedelta()

# By the engine's name for it: what it is, its default in percent, and the notice of a change.
_TUNNELS = {
    "r1": (_("rejection tunnel R1, around the reference"), "50", REJECTION_TUNNEL_NOTICE),
    "r2": (_("rejection tunnel R2, around the last trade"), "20", AT_ONCE),
    "a1": (_("auction tunnel A1, around the opening"), "10", AUCTION_TUNNEL_NOTICE),
    "a1_after_market": (_("after-market tunnel, around the close"), "2", AUCTION_TUNNEL_NOTICE),
    "a2": (_("auction tunnel A2, around the last trade"), "3", AUCTION_TUNNEL_NOTICE),
    "a3": (_("auction tunnel A3, around the average"), "5", AUCTION_TUNNEL_NOTICE),
    "protection": (_("protection tunnel, which extends auctions"), "10", AT_ONCE),
}
WIDTHS = {
    group: {
        name: percent(
            f"{PREFIX}{group}.{name}",
            format_lazy(_("{}: {}, % (0 is off)"), group.label, label),
            default,
            most=1000,
        )
        for name, (label, default, _notice) in _TUNNELS.items()
        # FX spot has no other tunnel.
        if group != Group.FX or name == "r2"
    }
    for group in Group
}


def _whole(
    name: str, label: StrOrPromise, default: int, most: int = 3600, least: int = 1
) -> Parameter[int]:
    return whole_number(PREFIX + name, label, default, least=least, most=most)


LEAST_WIDTH = Parameter(
    f"{PREFIX}least_width",
    _("Least reach of a tunnel from its centre, R$"),
    Decimal("0.05"),
    inputs.Price(),
)
OUTSIDE_MOVE = percent(
    f"{PREFIX}outside_move", _("Move in a future's outside price that centres A3 on it, %"), "0.5"
)
AVERAGE_INTERVAL = _whole("average_seconds", _("Seconds over which A3's centre is averaged"), 300)
LARGEST_ORDER = _whole("largest_order", _("R4: quantity allowed in any order"), 10**6, QUANTITY_MAX)
LARGEST_SHARE = percent(
    f"{PREFIX}largest_order_percent", _("R4: share of its class allowed in one order, %"), "10"
)
FX_LARGEST_ORDER = _whole(
    "fx.largest_order", _("FX spot: most dollars in one order"), 25_000_000, QUANTITY_MAX
)
FX_CENTRE_INTERVAL = _whole(
    "fx.centre_seconds", _("FX spot: seconds between updates of the tunnel's centre"), 60
)
PROTECTION_TICKS = _whole(
    "protection_ticks", _("Ticks of protection of market and stop orders"), 10, 1000
)
ICEBERG_LOTS = _whole("iceberg_lots", _("Round lots that an iceberg must show"), 10, 1000)
THROTTLE = _whole(
    "messages_per_second", _("Most messages a second from one connection"), 20_000, 10**6
)

TUNNEL_AUCTION = {
    group: _whole(
        f"{group}.auction_seconds",
        format_lazy(_("{}: seconds of an auction that a tunnel starts"), group.label),
        default,
    )
    for group, default in ((Group.CASH, 300), (Group.OPTIONS, 120), (Group.FUTURES, 120))
}
REOPENING = _whole("reopening_seconds", _("Seconds of the auction that reopens a book"), 300)
RESTART_CANCELLING = _whole(
    "restart_cancel_seconds", _("Seconds of cancel-only after an outage"), 300
)
# By the engine's name for it, all in seconds.
AUCTION_TIMES = {
    "free_cancellation": _whole(
        "free_cancel_seconds", _("Seconds in which any order may leave a new auction"), 30, least=0
    ),
    "extension": _whole(
        "extension_seconds", _("Seconds that a late change adds to an auction"), 60
    ),
    "closing_extension": _whole(
        "closing_extension_seconds", _("Seconds of a closing call's first extension"), 300
    ),
    "protection_extension": _whole(
        "protection_extension_seconds", _("Seconds that the protection tunnel adds"), 300
    ),
    "reopening_auction": REOPENING,
    "average_interval": AVERAGE_INTERVAL,
}
EXTENSION_WINDOWS = [
    _whole(
        "first_window_seconds", _("Last seconds in which a change first extends an auction"), 120
    ),
    _whole("second_window_seconds", _("Last seconds in which a change extends it again"), 30),
    _whole("later_window_seconds", _("Last seconds in which a change extends it from then on"), 15),
]
AUCTION_ONLY_CYCLE = {
    "cycle_auction": _whole(
        "cycle_auction_seconds", _("Auction-only assets: seconds of bidding"), 900
    ),
    "cycle_cover": _whole(
        "cycle_cover_seconds", _("Auction-only assets: seconds of cancel-only"), 300
    ),
    "cycle_pause": _whole("cycle_pause_seconds", _("Auction-only assets: seconds of pause"), 600),
}

NOTICE = {
    **{
        widths[name].name: notice
        for widths in WIDTHS.values()
        for name, (*_rest, notice) in _TUNNELS.items()
        if name in widths
    },
    **dict.fromkeys([LEAST_WIDTH.name, AVERAGE_INTERVAL.name], AUCTION_TUNNEL_NOTICE),
    **dict.fromkeys([LARGEST_ORDER.name, LARGEST_SHARE.name], REJECTION_TUNNEL_NOTICE),
}
