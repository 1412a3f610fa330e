"""Entering violations in the register."""

from datetime import date, datetime, time, timedelta

from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation, GiveUp, Letter, Review, Violation, ViolationKind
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
    work: UnitOfWork,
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
        at=work.now,
        date=work.today,
        trade_id=part.trade_id,
        block_id=part.block_id,
        give_up=give_up,
        quantity=part.quantity,
        rule=rule.id,
        justification=justification,
        status=Review.AWAITING if give_up else Review.PENDING,
        letter_due_at=end_of(work.today),
    )
    if give_up:
        next_month = (work.today.replace(day=1) + timedelta(days=32)).replace(day=1)
        violation.daily_at = clock.instant(work.timetables.calendar.shift(work.today, 1))
        violation.monthly_at = clock.instant(next_month)
    work.violations.append(violation)
    work.events.append(_recorded(violation))


def after_the_answer(give_up: GiveUp, *, agreed: bool, now: datetime | None = None) -> None:
    waiting = Violation.objects.filter(give_up=give_up, status=Review.AWAITING)
    for violation in () if agreed else waiting:
        leave_with_its_author(violation, now or clock.now())
    waiting.update(status=Review.PENDING if agreed else Review.NOT_AGREED)


def leave_with_its_author(violation: Violation, now: datetime) -> None:
    """The violation stays with its author, letter and all, unless the other party accepts it."""
    give_up, accused = violation.give_up, violation.participant_id
    assert give_up
    is_return = violation.kind == ViolationKind.LATE_RETURN
    violation.participant_id = give_up.destination_id if is_return else give_up.origin_id
    if violation.participant_id == accused:
        return
    violation.letter, violation.letter_reference = Letter.DUE, ""
    violation.letter_due_at = end_of(clock.business_date(now))
    violation.save()
    feed.publish(now, "violation.withdrawn", accused, {"id": violation.pk})
    feed.publish_all(now, [_recorded(violation)])


def _recorded(violation: Violation) -> feed.Event:
    data = {
        "kind": violation.kind,
        "trade": violation.trade_id,
        "rule": violation.rule,
        "letter_due_at": violation.letter_due_at,
    }
    return feed.Event("violation.recorded", violation.participant_id, data)
