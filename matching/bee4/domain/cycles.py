"""Scheduling the weekly sessions, and putting each in the journal."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet

from marketops.access.actors import Actor
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import Values, values_at, values_on
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.calendars import Calendar
from marketops.timekeeping.models import CalendarName
from matching.bee4 import rules
from matching.bee4.domain import parameters
from matching.bee4.models import Cycle, CycleStatus, Token, TokenSettlement
from matching.domain import journal, sessions, units
from matching.engine.terms import MINUTE, WHOLE
from matching.models import CommandKind, Listing, Phase, Venue

WEEK = timedelta(weeks=1)


def calendar() -> Calendar:
    return calendars.load(CalendarName.BEE4)


def listings() -> QuerySet[Listing]:
    return Listing.objects.filter(venue=Venue.BEE4)


def latest() -> Cycle | None:
    return Cycle.objects.order_by("week").last()


def current(now: datetime) -> Cycle:
    """The present cycle. The first is scheduled on the usual weekday, like any other."""
    locks.hold(locks.Lock.TOKEN_CYCLE)
    if cycle := latest():
        return cycle
    today = clock.business_date(now)
    cycle = _regular(today - timedelta(days=today.weekday()) - 2 * WEEK, now)
    while cycle.closes_at <= now:
        cycle = _after(cycle, next_entry(cycle))
    cycle.save()
    return cycle


def next_entry(cycle: Cycle) -> datetime:
    return cut_offs.usual(cycle.settlement_date, parameters.ENTRY_OPENS)


def end(cycle: Cycle, status: CycleStatus, actor: Actor, now: datetime) -> list[int]:
    """Ends the cycle and opens the next: at once, if the session never traded."""
    opens_at = next_entry(cycle) if now >= cycle.auction_at else max(now, cycle.entry_opens_at)
    cycle.status = status
    cycle.save(update_fields=["status"])
    following = _after(cycle, opens_at)
    following.save()
    feed.announce(
        now,
        "token_session.scheduled",
        {"id": following.pk, "date": following.date, "entry_opens_at": opens_at},
    )
    return open_books(actor, now, following, sessions.lock(listings()))


def _after(cycle: Cycle, opens_at: datetime) -> Cycle:
    following = _regular(cycle.week + WEEK, opens_at)
    while following.irrevocable_at <= opens_at or following.date <= cycle.date:
        following = _regular(following.week + WEEK, opens_at)
    return following


def _regular(week: date, opens_at: datetime) -> Cycle:
    day = calendar().on_or_after(
        week + timedelta(days=values_on(week + WEEK)[parameters.WEEKDAY] - 1)
    )
    cycle = Cycle(week=week, entry_opens_at=opens_at)
    set_times(cycle, cut_offs.usual(day, parameters.AUCTION))
    return cycle


def set_times(cycle: Cycle, auction_at: datetime) -> None:
    cycle.date = day = clock.business_date(auction_at)
    lead = cut_offs.usual(day, parameters.AUCTION) - cut_offs.usual(day, parameters.IRREVOCABLE)
    cycle.irrevocable_at, cycle.auction_at = auction_at - lead, auction_at
    cycle.closes_at = cut_offs.usual(day, parameters.CLOSE)
    cycle.settlement_date = calendar().shift(day, 1)


def open_books(actor: Actor, now: datetime, cycle: Cycle, books: Sequence[Listing]) -> list[int]:
    values = values_at(now)
    trading_from = cycle.auction_at + timedelta(seconds=values[parameters.AUCTION_SECONDS])
    starts = [
        (min(cycle.entry_opens_at, cycle.irrevocable_at), Phase.REVOCABLE),
        (cycle.irrevocable_at, Phase.IRREVOCABLE),
        (cycle.auction_at, Phase.OPENING_AUCTION),
        (min(trading_from, cycle.closes_at), Phase.CONTINUOUS),
        (cycle.closes_at, Phase.CLOSED),
    ]
    schedule = [(units.to_micros(at), phase) for at, phase in starts]
    lines = [
        journal.Line(
            each,
            CommandKind.OPEN_SESSION,
            {
                "terms": terms_of(each, values),
                "date": cycle.date.isoformat(),
                "schedule": schedule if each.first_day <= cycle.date else [],
                "reference": units.to_units(each.reference_price),
            },
        )
        for each in books
    ]
    Listing.objects.filter(pk__in=[each.pk for each in books]).update(
        session_date=cycle.date, terms_at=now
    )
    return journal.append(actor, lines)


def terms_of(listing: Listing, values: Values) -> dict[str, Any]:
    instrument = listing.instrument
    token, scale = Token.objects.get(instrument=instrument), WHOLE // 100 * listing.tunnels_enabled
    return {
        "profile": listing.venue,
        "tick": units.to_units(instrument.tick),
        "lot": instrument.round_lot,
        "shares_outstanding": listing.shares_outstanding or 0,
        "reference_factor": 0 if instrument.fixed_income else token.factor,
        "r1": int(token.tunnel * scale),
        "adjusted_tunnel": int(token.adjusted_tunnel * scale),
        "cancel_window": values[parameters.CANCEL_MINUTES] * MINUTE,
        "reopening_auction": values[parameters.REOPENING_MINUTES] * MINUTE,
    }


def keep_scheduled_days_open(day: date, **signal: Any) -> None:
    is_counted_on = Cycle.objects.filter(Q(date=day) | Q(settlement_date=day)).exclude(
        status=CycleStatus.CANCELLED
    )
    if (
        is_counted_on.exists()
        or TokenSettlement.objects.filter(settlement_date=day, due_at__isnull=False).exists()
    ):
        raise Refused(
            rules.BEE_2,
            _("A session is held, or tokens settle, on that day. Move the session first."),
            field="date",
        )
