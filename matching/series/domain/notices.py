"""The two notices to the market before a series trades on the day of its creation."""

from datetime import datetime, timedelta

from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import values_at, whole_number
from marketops.records import feed
from matching.series.models import SeriesRequest

MINUTES = whole_number(
    "series.notice_minutes",
    _("Minutes after each of a same-day series' two notices"),
    5,
    least=1,
    most=30,
)
COUNT = 2


def interval(now: datetime) -> timedelta:
    return timedelta(minutes=values_at(now)[MINUTES])


def give(request: SeriesRequest, number: int, now: datetime) -> None:
    """It does not say who asked, or why."""
    for symbol in request.listed:
        data = {"instrument": symbol, "number": number, "trades_from": request.trades_from}
        feed.announce(now, "series.notice", data)
    request.notice_at = now + interval(now) if number < COUNT else None
    request.save(update_fields=["notice_at"])
