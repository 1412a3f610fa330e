"""What keeps a deadline from running: its own failure, an outage, or one that it depends on."""

import logging
from collections.abc import Collection, Iterable
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from django.db import InterfaceError, OperationalError, transaction

from marketops.access.actors import SYSTEM
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext as _
from marketops.problems import Problem
from marketops.records import audit, feed
from marketops.timekeeping import clock
from marketops.timekeeping.models import DeadlineFailure, FailureStatus, Outage, OutageStatus

if TYPE_CHECKING:
    from marketops.timekeeping.sweep import Due

FIRST_PAUSE, PAUSE_MAX = timedelta(seconds=15), timedelta(minutes=15)
CAUSE_CHARACTERS_MAX = 500
# PostgreSQL's classes of error for a lost connection, a deadlock and a shutdown.
PASSING_ERRORS = ("08", "40", "57P")

logger = logging.getLogger(__name__)

_is_anything_held = compiled_queries.value("""
    SELECT EXISTS (SELECT FROM timekeeping_deadlinefailure WHERE status = 'failing')
        OR EXISTS (SELECT FROM timekeeping_outage WHERE status = 'holding')
""")


class Holds:
    def __init__(self) -> None:
        self.failures: dict[str, DeadlineFailure] = {}
        self.outage: Outage | None = None
        if _is_anything_held():
            failing = DeadlineFailure.objects.filter(status=FailureStatus.FAILING)
            self.failures = {each.deadline: each for each in failing}
            self.outage = Outage.objects.filter(status=OutageStatus.HOLDING).order_by("pk").first()

    def __bool__(self) -> bool:
        return bool(self.failures or self.outage)

    def causes(
        self, dues: Iterable["Due"], retrying: Collection[str] = ()
    ) -> dict[str, DeadlineFailure | Outage]:
        """What holds back each of these deadlines, by name. `dues` must be in running order."""
        causes: dict[str, DeadlineFailure | Outage] = {}
        unready: dict[str, DeadlineFailure | Outage] = {}
        for _at, each in dues:
            cause = (
                (None if each.name in retrying else self.failures.get(each.name))
                or unready.get(each.needs)
                or (self.outage if each.strict else None)
            )
            if cause:
                causes[each.name] = cause
                if each.prepares:
                    unready.setdefault(each.prepares, cause)
        return causes

    def ripe(self) -> set[str]:
        """The failed deadlines that are due to be tried again."""
        wall = clock.wall_now()
        return {name for name, each in self.failures.items() if each.retry_at <= wall}


def is_passing(error: Exception) -> bool:
    """Whether it is a transient database error, so that the next pass should simply retry."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    state: str | None = getattr(error.__cause__, "sqlstate", None)
    return state is None or state.startswith(PASSING_ERRORS)


@transaction.atomic
def set_aside(due: "Due", error: Exception) -> None:
    logger.error("Deadline %s is set aside", due.deadline.name, exc_info=error)
    now, name = clock.now(), due.deadline.name
    known = DeadlineFailure.objects.filter(deadline=name, status=FailureStatus.FAILING).first()
    failure = known or DeadlineFailure(deadline=name, due_at=due.at)
    failure.retry_at = clock.wall_now() + min(FIRST_PAUSE * 2 ** min(failure.tries, 10), PAUSE_MAX)
    failure.tries, failure.cause = failure.tries + 1, _cause(error)
    failure.save()
    if not known:
        _publish(failure, "failed", now)


@transaction.atomic
def resolve(failure: DeadlineFailure, now: datetime) -> None:
    failure.status, failure.resolved_at = FailureStatus.RESOLVED, now
    failure.save()
    _publish(failure, "resolved", now)


def _cause(error: Exception) -> str:
    if isinstance(error, Problem):
        return str(error)
    words = " ".join(str(error).replace("\0", "").split())[:CAUSE_CHARACTERS_MAX]
    return _("An unexpected %(error)s: %(note)s") % {"error": type(error).__name__, "note": words}


def _publish(failure: DeadlineFailure, news: str, now: datetime) -> None:
    data = {"id": failure.pk, "deadline": failure.deadline, "due_at": failure.due_at}
    feed.publish(now, f"deadline.{news}", None, data | {"cause": failure.cause})
    audit.record(actor=SYSTEM, now=now, action=f"deadline.{news}", subject=failure)
