from datetime import date, datetime, timedelta
from typing import Any

from rest_framework import serializers

from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Instant, Text
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Conflict, Forbidden, Invalid
from marketops.records import feed
from marketops.timekeeping import catch_up, clock, hooks, outages, sweep
from marketops.timekeeping.models import (
    CalendarName,
    CalendarOverride,
    Clock,
    DeadlineFailure,
    FailureStatus,
    HeldDeadline,
    Outage,
    OutageStatus,
)

MOVE_YEARS_MAX = 15
# How long participants are given to learn of the new times, unless the supervisor says.
RESUME_NOTICE = timedelta(minutes=15)
RESUME_DAYS_MAX = 30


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
    hooks.clock_moving.send(Clock, actor=actor, now=now, until=until)
    feed.announce(now, "clock.moving", {"until": until})
    return Ticket({"until": until.isoformat(), "running": running})


def _next_deadline(now: datetime, until: datetime | None) -> datetime:
    if until:
        raise Invalid(_("Give a time or ask for the next deadline, not both."), field="now")
    upcoming = [due for due, cause in sweep.outlook() if not (cause or due.deadline.routine)]
    if not upcoming:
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
        hooks.day_closing.send(CalendarName(calendar), day=day)
    override, _created = CalendarOverride.objects.update_or_create(
        calendar=calendar, date=day, defaults={"is_business_day": is_business_day, "reason": reason}
    )
    data = {"calendar": calendar, "date": day, "is_business_day": is_business_day}
    feed.announce(now, "calendar.changed", data)
    return override


def _retry(key: int) -> Outcome:
    failure = DeadlineFailure.objects.get(pk=key)
    if failure.status == FailureStatus.FAILING:
        sweep.retry(failure.deadline)
        failure.refresh_from_db()
    return Outcome(failure)


@operation(
    "deadline_failure.retry",
    _("Try it again"),
    allowed=supervisors,
    target="failure",
    offered=lambda failure, actor: failure.status == FailureStatus.FAILING,
    finish=_retry,
)
def deadline_retry(*, actor: Actor, now: datetime, failure: DeadlineFailure) -> Ticket:
    """The answer's `status` says whether it ran, and its `cause` why not."""
    return Ticket(failure.pk, failure)


class ResumptionInput(Input):
    resumes_at = Instant(
        required=False,
        label=_("resumes at"),
        help_text=_("When the first limit that was missed now falls. In 15 minutes, if left out."),
    )
    caught_up_by = Instant(
        required=False,
        label=_("back on the timetable by"),
        help_text=_("If left out, the timetable runs at three times its pace until it catches up."),
    )
    reason = Text(default="", allow_blank=True, label=_("reason"))


@operation(
    "outage.resume",
    _("Resume"),
    allowed=supervisors,
    input=ResumptionInput,
    target="outage",
    offered=lambda outage, actor: outage.status == OutageStatus.HOLDING,
    locks_target=False,
)
def outage_resume(
    *,
    actor: Actor,
    now: datetime,
    outage: Outage,
    reason: str,
    resumes_at: datetime | None = None,
    caught_up_by: datetime | None = None,
) -> Outage:
    """Every limit from the outage's start gets a new time, in the same order. It ends all holds."""
    # No request may store an old limit while the limits move.
    locks.hold(locks.Lock.CLOCK)
    held = list(outages.holding())
    if outage not in held:
        raise Conflict(_("This outage holds nothing any more."))
    if any(each.days_lost and not each.postponed for each in held):
        raise Conflict(_("What fell on the lost days has yet to move. See Deadline failures."))
    first = min(held, key=lambda each: each.began_at)
    plan = _plan(first.began_at, now, resumes_at, caught_up_by)
    outages.holding().update(status=OutageStatus.RESUMED, resumes_at=plan.resumes_at)
    Outage.objects.filter(pk=first.pk).update(
        caught_up_by=plan.caught_up_by, working_days=plan.working_days
    )
    ended_at = max(each.ended_at for each in held)
    hooks.resuming.send(Outage, catch_up=plan, ended_at=ended_at, now=now)
    for due in sweep.upcoming():
        rows = HeldDeadline.objects.filter(outage__in=held, deadline=due.deadline.name)
        rows.update(moved_to=due.at)
    times = {name: getattr(plan, name) for name in ("began_at", "resumes_at", "caught_up_by")}
    feed.announce(now, "outage.resumed", {"id": outage.pk, **times, "reason": reason})
    outage.refresh_from_db()
    return outage


def _plan(
    began_at: datetime, now: datetime, resumes_at: datetime | None, caught_up_by: datetime | None
) -> catch_up.CatchUp:
    resumes_at = resumes_at or catch_up.round_up(now + RESUME_NOTICE, catch_up.MINUTE)
    latest = now + timedelta(days=RESUME_DAYS_MAX)
    for field, earliest, asked in (
        ("resumes_at", now, resumes_at),
        ("caught_up_by", resumes_at, caught_up_by),
    ):
        if asked and not earliest <= asked <= latest:
            detail = _("Give a time from %(first)s to %(last)s.")
            span = {"first": clock.as_text(earliest), "last": clock.as_text(latest)}
            raise Invalid(detail % span, field=field)
    plan = catch_up.plan(began_at, resumes_at, caught_up_by)
    if plan.pace > catch_up.PACE_MAX:
        detail = _("That would leave every window less than a quarter of its length. Allow longer.")
        raise Invalid(detail, field="caught_up_by")
    return plan
