"""Corporate actions at day end, and the two things that fall due by themselves."""

from collections.abc import Callable
from datetime import datetime

from django.db.models import QuerySet

from clearing.corporate import hooks
from clearing.corporate.domain import stages, statements
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import VOLUNTARY
from clearing.corporate.domain.treatments import baskets
from clearing.corporate.models import EventKind, EventStatus, Stage, StageName
from clearing.custody.domain.obligations import DELIVERY
from clearing.settlement.domain import timetable
from marketops.dayend.steps import Night, step
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.sweep import CLEARING, JUST_AFTER, deadline


def _step(*names: str) -> Callable[[Night], int]:
    def work(night: Night) -> int:
        due = stages.due(night.day, *names)
        night.obstacles += filter(
            None, (stages.carry_out(each, night.day, night.now, night.settles) for each in due)
        )
        return len(due)

    return work


def close_books(night: Night) -> int:
    events = [
        each.event
        for each in stages.due(night.day, StageName.MAIN)
        if each.event.kind not in VOLUNTARY
    ]
    # A bankrupt issuer's book was resumed for the special auction, on the eve of its last step.
    tomorrow = calendars.exchange().shift(night.day, 1)
    events += [
        each.event
        for each in stages.due(tomorrow, StageName.END)
        if each.event.kind == EventKind.BANKRUPTCY
    ]
    for event in events:
        run = Run(event, night.day, night.now, night.settles)
        hooks.books_closing.send(Run, run=run)
        run.store()
    return len(events)


def _wait_for_books(night: Night) -> None:
    if stages.due(night.day, StageName.MAIN):
        hooks.books_needed.send(Run)


step("corporate_endings", _("Corporate actions take their later steps"))(
    _step(
        StageName.LATE_ALLOCATIONS,
        StageName.END,
        StageName.RIGHTS_PAID,
        StageName.RECEIPTS,
        StageName.OFFER,
    )
)
step("baskets", _("Baskets are priced"))(baskets.price_all)
step("corporate_books", _("Books are purged for corporate actions"))(close_books)
step("corporate_actions", _("Corporate actions are applied"), _wait_for_books)(
    _step(StageName.MAIN)
)


def _last_fails() -> QuerySet[Stage]:
    """The steps that end a bankrupt issuer's fails. One with no price waits until it is entered."""
    return Stage.objects.filter(
        name=StageName.LAST_FAILS, done_at=None, obstacle="", event__status=EventStatus.APPLIED
    )


_first_day = compiled_queries.least(_last_fails, "date")


def _after_delivery() -> datetime | None:
    """Just after the day's delivery run, so that the fails get their last try first."""
    if (first := _first_day()) is None:
        return None
    today = calendars.exchange().on_or_after(clock.business_date(clock.now()))
    return cut_offs.on(max(first, today), DELIVERY) + JUST_AFTER


@deadline(
    "corporate.last_fails",
    _("A bankrupt issuer's fails end in cash"),
    _after_delivery,
    prepares=CLEARING,
    needs=CLEARING,
)
def end_fails(now: datetime) -> None:
    today = clock.business_date(now)
    is_open = clock.now() < timetable.at(today, timetable.FINAL_BALANCES)
    for stage in _last_fails().filter(date__lte=today):
        stages.carry_out(stage, today, now, calendars.exchange().shift(today, 0 if is_open else 1))


deadline(
    "corporate.statements",
    _("Lenders' reimbursement statements are issued"),
    statements.next_due,
    needs=CLEARING,
)(statements.issue)
