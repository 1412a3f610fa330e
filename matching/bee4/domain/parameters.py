"""BEE4's times and figures. A session keeps the times that it was scheduled with."""

from datetime import time
from itertools import pairwise

from django.utils.text import format_lazy
from django_stubs_ext import StrOrPromise

from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Parameter, Values, percent, time_of_day, whole_number
from marketops.problems import Invalid


def _time(name: str, label: StrOrPromise, default: str) -> Parameter[time]:
    return time_of_day(f"bee4.{name}", format_lazy("BEE4: {}", label), default)


def _whole(name: str, label: StrOrPromise, default: int, least: int, most: int) -> Parameter[int]:
    return whole_number(
        f"bee4.{name}", format_lazy("BEE4: {}", label), default, least=least, most=most
    )


WEEKDAY = _whole("weekday", _("the session's day, from 1 for Monday"), 3, 1, 5)
IRREVOCABLE = _time("irrevocable", _("orders become irrevocable"), "11:00")
AUCTION = _time("auction", _("the opening auction"), "12:00")
AUCTION_SECONDS = _whole("auction_seconds", _("seconds that the opening auction takes"), 0, 0, 1800)
CLOSE = _time("close", _("the session closes"), "17:00")
INSTRUCTIONS = _time("instructions", _("payments are instructed, on the settlement day"), "10:00")
BANKS_ANSWER = _time("banks_answer", _("a sandbox's banks answer"), "11:00")
PAYMENTS_CLOSE = _time("payments_close", _("an unpaid trade fails"), "16:00")
ENTRY_OPENS = _time("entry_opens", _("the next cycle opens, on the settlement day"), "18:00")
TRANSFERS_CLOSE = _time("transfers_close", _("an unconfirmed wallet transfer expires"), "18:00")
CANCEL_MINUTES = _whole("cancel_minutes", _("minutes of cancel-only after a halt"), 10, 1, 60)
REOPENING_MINUTES = _whole(
    "reopening_minutes", _("minutes of irrevocable orders after a suspension"), 10, 1, 240
)
DEFENCE_DAYS = _whole("defence_days", _("days that a broker has for its defence"), 10, 1, 90)
FACTOR = _whole("factor", _("a new token's reference factor"), 20, 1, 10_000)
TUNNEL = percent("bee4.tunnel", _("BEE4: a new token's weekly tunnel, %"), "20")
ADJUSTED_TUNNEL = percent("bee4.adjusted_tunnel", _("BEE4: a new token's adjusted tunnel, %"), "10")


def check_order(values: Values) -> None:
    for day in (
        (IRREVOCABLE, AUCTION, CLOSE),
        (INSTRUCTIONS, BANKS_ANSWER, PAYMENTS_CLOSE, ENTRY_OPENS),
    ):
        if any(values[earlier] >= values[later] for earlier, later in pairwise(day)):
            raise Invalid(
                _("These must stay in order: %(names)s.")
                % {"names": ", ".join(each.name for each in day)},
                field="value",
            )
