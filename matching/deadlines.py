"""The sweep's part in trading: it puts sessions and the passing of time in the journal."""

from datetime import datetime

from django.db.models import F, Min, QuerySet
from django.utils.translation import gettext_lazy as _

from marketops.access.actors import SYSTEM
from marketops.problems import Unavailable
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.sweep import BARRIERS, deadline
from matching import journal, timetable
from matching.models import CommandKind, Listing

LOOP_SILENCE_SECONDS = 20


def _unexpired() -> QuerySet[Listing]:
    return Listing.objects.exclude(instrument__expiry__lte=F("session_date"))


def _next_session() -> datetime | None:
    last = _unexpired().aggregate(last=Min("session_date"))["last"]
    return clock.instant(calendars.exchange().shift(last, 1)) if last else None


@deadline("trading.session", _("A new trading day begins"), _next_session)
def open_sessions(now: datetime) -> None:
    day = clock.business_date(now)
    behind = _unexpired().filter(session_date__lt=day)
    listings = list(
        behind.select_related("instrument")
        .select_for_update(no_key=True, of=["self"])
        .order_by("pk")
    )
    Listing.objects.filter(pk__in=[listing.pk for listing in listings]).update(session_date=day)
    arguments = timetable.session(day)
    journal.append(
        SYSTEM,
        [
            journal.Line(listing, CommandKind.OPEN_SESSION, arguments)
            for listing in listings
            if (listing.instrument.expiry or day) >= day
        ],
    )


def _next_change() -> datetime | None:
    first: datetime | None = Listing.objects.aggregate(first=Min("due_at"))["first"]
    return first


@deadline("trading.timetable", _("A book changes phase"), _next_change)
def tick_books(now: datetime) -> None:
    """Any command makes a book catch up with the time first; a quiet book needs this one."""
    listings = list(
        Listing.objects.filter(due_at__lte=now).select_for_update(no_key=True).order_by("pk")
    )
    Listing.objects.filter(pk__in=[listing.pk for listing in listings]).update(due_at=None)
    journal.append(SYSTEM, [journal.Line(listing, CommandKind.TICK, {}) for listing in listings])


def _let_the_loop_drain() -> None:
    if not journal.drain(LOOP_SILENCE_SECONDS):
        detail = _("The matching loop is not answering, so the clock stopped at %(now)s.")
        raise Unavailable(detail % {"now": clock.as_text(clock.now())})


BARRIERS.append(_let_the_loop_drain)
