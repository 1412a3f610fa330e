from datetime import date, datetime, timedelta
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from marketops.access.actors import Actor, supervisors
from marketops.inputs import Day, Input, Instant, Text
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Forbidden, Invalid
from marketops.records import feed
from marketops.signals import Signal
from marketops.timekeeping import clock, sweep
from marketops.timekeeping.models import CalendarName, CalendarOverride

MOVE_YEARS_MAX = 15

# Sent by a calendar's name, with `day`, before it is closed. A receiver may raise a problem.
day_closing = Signal()


class ClockInput(Input):
    now = Instant(
        source="until", required=False, label=_("move to"), help_text=_("São Paulo time.")
    )
    next_deadline = serializers.BooleanField(required=False, label=_("or to the next deadline"))
    running = serializers.BooleanField(required=False, label=_("let the clock run"))


def _move(ticket: dict[str, Any]) -> Outcome:
    sweep.advance_sandbox(datetime.fromisoformat(ticket["until"]), running=ticket["running"])
    return Outcome(clock.read())


@operation("clock.move", _("Move the clock"), allowed=supervisors, input=ClockInput, finish=_move)
def clock_move(
    *,
    actor: Actor,
    now: datetime,
    until: datetime | None = None,
    running: bool | None = None,
    next_deadline: bool = False,
) -> Ticket:
    if not clock.read().sandbox:
        raise Forbidden(_("This data set is live. Only a sandbox's clock can be moved."))
    if next_deadline:
        until = _next_deadline(now, until)
    if until is None and running is None:
        raise Invalid(_("Give the time to move to, or say whether the clock runs."), field="now")
    until = until or now
    if until < now:
        detail = _("The clock only moves forward, and it already shows %(now)s.")
        raise Invalid(detail % {"now": clock.as_text(now)}, field="now")
    if until - now > timedelta(days=365 * MOVE_YEARS_MAX):
        detail = _("One move covers at most %(years)d years.")
        raise Invalid(detail % {"years": MOVE_YEARS_MAX}, field="now")
    feed.announce(now, "clock.moving", {"until": until})
    return Ticket({"until": until.isoformat(), "running": running})


def _next_deadline(now: datetime, until: datetime | None) -> datetime:
    if until:
        raise Invalid(_("Give a time or ask for the next deadline, not both."), field="now")
    if not (upcoming := sweep.upcoming()):
        raise Invalid(_("Nothing is waiting for a deadline."), field="next_deadline")
    return max(upcoming[0].at, now)


class OverrideInput(Input):
    calendar = serializers.ChoiceField(CalendarName.choices, label=_("calendar"))
    date = Day(source="day", label=_("date"))
    is_business_day = serializers.BooleanField(label=_("business day"))
    reason = Text(label=_("reason"))


@operation("calendar.override", _("Open or close a day"), allowed=supervisors, input=OverrideInput)
def calendar_override(
    *, actor: Actor, now: datetime, calendar: str, day: date, is_business_day: bool, reason: str
) -> CalendarOverride:
    if day <= clock.business_date(now):
        raise Invalid(_("Only a day that has not begun can be changed."), field="date")
    if not is_business_day:
        day_closing.send(CalendarName(calendar), day=day)
    override, _created = CalendarOverride.objects.update_or_create(
        calendar=calendar, date=day, defaults={"is_business_day": is_business_day, "reason": reason}
    )
    data = {"calendar": calendar, "date": day, "is_business_day": is_business_day}
    feed.announce(now, "calendar.changed", data)
    return override
