"""Entering violations in the register."""

from datetime import date, datetime, time, timedelta

from clearing.allocation.bench import Bench
from clearing.allocation.models import Allocation, GiveUp, Review, Violation, ViolationKind
from marketops.records import feed
from marketops.rules import Rule
from marketops.timekeeping import clock, outages

FOR_LATENESS = (
    ViolationKind.LATE_ALLOCATION,
    ViolationKind.LATE_GIVE_UP,
    ViolationKind.LATE_RETURN,
)


def end_of(day: date) -> datetime:
    return clock.instant(day, time(23, 59, 59))


def record(
    bench: Bench,
    part: Allocation,
    kind: ViolationKind,
    rule: Rule,
    justification: str,
    give_up: GiveUp | None = None,
    at_fault: int | None = None,
) -> None:
    if kind in FOR_LATENESS and outages.holding().exists():
        return
    violation = Violation(
        participant_id=at_fault or part.participant_id,
        kind=kind,
        at=bench.now,
        date=bench.today,
        trade_id=part.trade_id,
        block_id=part.block_id,
        give_up=give_up,
        quantity=part.quantity,
        rule=rule.id,
        justification=justification,
        status=Review.AWAITING if give_up else Review.PENDING,
        letter_due_at=end_of(bench.today),
    )
    if give_up:
        next_month = (bench.today.replace(day=1) + timedelta(days=32)).replace(day=1)
        violation.daily_at = clock.instant(bench.timetables.calendar.shift(bench.today, 1))
        violation.monthly_at = clock.instant(next_month)
    bench.violations.append(violation)
    data = {
        "kind": kind,
        "trade": part.trade_id,
        "rule": rule.id,
        "letter_due_at": violation.letter_due_at,
    }
    bench.events.append(feed.Event("violation.recorded", violation.participant_id, data))


def after_the_answer(give_up: GiveUp, *, agreed: bool) -> None:
    waiting = Violation.objects.filter(give_up=give_up, status=Review.AWAITING)
    waiting.update(status=Review.PENDING if agreed else Review.NOT_AGREED)
