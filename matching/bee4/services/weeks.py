"""Moving, interrupting, resuming and cancelling a session."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, ParamSpec

from django.db import models
from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Instant
from marketops.operations import Operation, Outcome, Ticket, operation
from marketops.parameters.catalogue import values_at
from marketops.problems import Conflict, Invalid, Refused
from matching.bee4 import rules
from matching.bee4.domain import cycles, notices, parameters
from matching.bee4.models import Cycle, CycleStatus, NoticeKind
from matching.domain import journal, sessions
from matching.engine.session import MARKET_HALT
from matching.engine.terms import MINUTE
from matching.models import CommandKind
from matching.services.halts import ReasonInput

P = ParamSpec("P")

MOVING_NOTICE = timedelta(hours=48)
AUCTION_NOTICE_MINUTES = 60


class Contingency(models.TextChoices):
    TECHNICAL = "technical", _("A technical failure")
    VOLATILITY = "volatility", _("Excessive volatility")
    INTEGRITY = "integrity", _("A risk to the market's integrity")


class ContingencyInput(ReasonInput):
    ground = serializers.ChoiceField(Contingency.choices, label=_("ground"))


def _cycle_after(ticket: dict[str, Any]) -> Outcome:
    done = journal.applied(ticket["commands"])
    return Outcome(Cycle.objects.get(pk=ticket["id"]), pending=not done)


def _act(
    verb: str, label: StrOrPromise, form: type[Input], *statuses: CycleStatus
) -> Callable[[Callable[P, Ticket]], Operation[P, Ticket]]:
    return operation(
        f"token_session.{verb}",
        label,
        allowed=supervisors,
        input=form,
        target="cycle",
        offered=lambda cycle, actor: cycle.status in statuses,
        finish=_cycle_after,
    )


def _check_current(cycle: Cycle, now: datetime) -> None:
    if not cycle.is_current or now >= cycle.closes_at:
        raise Refused(rules.BEE_51, _("This session is over."))


def _done(
    cycle: Cycle,
    now: datetime,
    kind: NoticeKind,
    reason: str,
    ground: str | None,
    commands: list[int],
    until: datetime | None = None,
) -> Ticket:
    cycle.save()
    notices.send(
        now, kind, f"{Contingency(ground).label}: {reason}" if ground else reason, until=until
    )
    return Ticket({"id": cycle.pk, "commands": commands}, cycle)


def _command_books(actor: Actor, kind: CommandKind, **arguments: int) -> list[int]:
    return journal.append(
        actor,
        [
            journal.Line(each, kind, {"cause": MARKET_HALT, **arguments})
            for each in cycles.listings().order_by("pk")
        ],
    )


class SessionMoveInput(ReasonInput):
    auction_at = Instant(label=_("the auction's new time"))
    ground = serializers.ChoiceField(
        Contingency.choices,
        required=False,
        label=_("contingency"),
        help_text=_("Without one, it takes 48 hours' notice."),
    )


@_act(
    "move", _("Move or postpone"), SessionMoveInput, CycleStatus.SCHEDULED, CycleStatus.INTERRUPTED
)
def session_move(
    *,
    actor: Actor,
    now: datetime,
    cycle: Cycle,
    auction_at: datetime,
    reason: str,
    ground: str | None = None,
) -> Ticket:
    """Before its auction. Orders are irrevocable for as long as usual before the new one."""
    _check_current(cycle, now)
    if now >= cycle.auction_at:
        raise Refused(rules.BEE_51, _("The session has begun. Interrupt it or cancel it instead."))
    was_to_begin = cycle.irrevocable_at
    cycles.set_times(cycle, auction_at)
    if not cycles.calendar().is_business_day(cycle.date):
        raise Refused(
            rules.BEE_2,
            _("%(day)s is not a business day.") % {"day": cycle.date},
            field="auction_at",
        )
    if not max(now, cycle.entry_opens_at) < auction_at < cycle.closes_at:
        detail = _(
            "The auction must come after orders open, after now, and before that day's close."
        )
        raise Invalid(detail, field="auction_at")
    if not ground and min(was_to_begin, cycle.irrevocable_at) < now + MOVING_NOTICE:
        raise Refused(
            rules.BEE_2, _("With less than 48 hours' notice, name the contingency."), field="ground"
        )
    cycle.status = CycleStatus.SCHEDULED
    commands = cycles.open_books(actor, now, cycle, sessions.lock(cycles.listings()))
    return _done(cycle, now, NoticeKind.SESSION_MOVED, reason, ground, commands, auction_at)


@_act("interrupt", _("Interrupt"), ContingencyInput, CycleStatus.SCHEDULED)
def session_interrupt(
    *, actor: Actor, now: datetime, cycle: Cycle, ground: str, reason: str
) -> Ticket:
    _check_current(cycle, now)
    if cycle.status == CycleStatus.INTERRUPTED:
        raise Conflict(_("This session is already interrupted."))
    cycle.status = CycleStatus.INTERRUPTED
    return _done(
        cycle,
        now,
        NoticeKind.SESSION_INTERRUPTED,
        reason,
        ground,
        _command_books(actor, CommandKind.HALT),
    )


class SessionResumeInput(ReasonInput):
    auction = serializers.BooleanField(default=False, label=_("with an auction, an hour from now"))


@_act("resume", _("Resume"), SessionResumeInput, CycleStatus.INTERRUPTED)
def session_resume(
    *, actor: Actor, now: datetime, cycle: Cycle, auction: bool, reason: str
) -> Ticket:
    """Brokers first have a window in which to cancel."""
    _check_current(cycle, now)
    if cycle.status != CycleStatus.INTERRUPTED:
        raise Conflict(_("This session is not interrupted."))
    held_at = now + timedelta(minutes=AUCTION_NOTICE_MINUTES) if auction else None
    if held_at and held_at >= cycle.closes_at:
        raise Refused(
            rules.BEE_39,
            _("With an hour's notice, the auction would come after the close."),
            field="auction",
        )
    cycle.status = CycleStatus.SCHEDULED
    length = max((AUCTION_NOTICE_MINUTES - values_at(now)[parameters.CANCEL_MINUTES]) * MINUTE, 1)
    commands = _command_books(actor, CommandKind.RESUME, reopening=length if auction else 0)
    return _done(cycle, now, NoticeKind.SESSION_RESUMED, reason, None, commands, held_at)


@_act(
    "cancel",
    _("Cancel the session"),
    ContingencyInput,
    CycleStatus.SCHEDULED,
    CycleStatus.INTERRUPTED,
)
def session_cancel(
    *, actor: Actor, now: datetime, cycle: Cycle, ground: str, reason: str
) -> Ticket:
    """Its trades stand, and its orders carry into the next week."""
    _check_current(cycle, now)
    commands = cycles.end(cycle, CycleStatus.CANCELLED, actor, now)
    return _done(cycle, now, NoticeKind.SESSION_CANCELLED, reason, ground, commands)
