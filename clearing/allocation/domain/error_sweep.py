"""What happens to waiting parts as their limits pass. All of it is SQL over sets."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from clearing.allocation import hooks
from clearing.allocation.domain import dollar_legs, timetable
from clearing.allocation.domain.timetable import (
    FLAGGED_SCHEDULES,
    SQL_NEXT_LIMIT,
    SQL_TERMS,
    Timetables,
)
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import LOANS, SQL_DELIVERING, Allocation
from clearing.custody.domain import obligations
from clearing.registry.models import Account, AccountStatus, Instrument, UnallocatedSide
from clearing.registry.models.kinds import FX
from marketops.access.actors import SYSTEM
from marketops.db import sql
from marketops.parameters.models import ParameterValue
from marketops.problems import Refused
from marketops.records import audit, feed

FOLLOW_SWEPT = obligations.changing(
    "swept WHERE owed.id = swept.obligation_id",
    account_id="swept.account_id",
    deposit_account_id="swept.deposit_account_id",
)
# The due parts are locked first, so that this sees the obligations of an allocation under way.
SWEEP = f"""
    WITH swept AS (
        UPDATE allocation_allocation part
        SET came_from_id = part.account_id, account_id = coalesce(flagged.account, error.id),
            allocated_at = least(terms.final, part.ends_by), due_at = NULL, master_id = NULL,
            deposit_account_id = CASE WHEN part.schedule IN {SQL_DELIVERING}
                                      THEN link.to_account_id END
        FROM registry_account error
        LEFT JOIN registry_link link ON from_account_id = error.id
            AND link.type = 'mandatory_custodian' AND link.status = 'active'
        CROSS JOIN (VALUES ('buy'), ('sell')) leg (side)
        CROSS JOIN {SQL_TERMS}
        LEFT JOIN json_to_recordset(%(flagged)s)
            AS flagged (participant bigint, side text, schedule text, account bigint)
            ON (flagged.participant, flagged.side, flagged.schedule)
             = (error.participant_id, leg.side, terms.schedule)
        WHERE error.type = 'error' AND part.due_at < %(now)s
          AND least(terms.final, part.ends_by) < %(now)s
          AND (part.participant_id, part.side, part.trade_date, part.schedule)
            = (error.participant_id, leg.side, terms.trade_date, terms.schedule)
        RETURNING part.participant_id, part.obligation_id, part.account_id, part.deposit_account_id
    ), moved AS ({FOLLOW_SWEPT})
    SELECT participant_id, (SELECT code FROM registry_account WHERE id = account_id), count(*)
    FROM swept GROUP BY participant_id, account_id
"""
RESCHEDULE = f"""
    WITH moved AS (
        UPDATE allocation_allocation part SET due_at = {SQL_NEXT_LIMIT}
        FROM {SQL_TERMS}, (SELECT id, type AS account_type FROM registry_account) account
        WHERE part.due_at < %(before)s AND account.id = part.account_id
          AND (part.trade_date, part.schedule) = (terms.trade_date, terms.schedule)
        RETURNING part.participant_id, part.due_at
    )
    SELECT participant_id, count(*), min(due_at) FROM moved GROUP BY 1
"""
LOCK = """
    SELECT DISTINCT trade_date
    FROM (SELECT trade_date FROM allocation_allocation WHERE due_at < %s
          ORDER BY id FOR NO KEY UPDATE) due
"""
END_OF_TIME = datetime(9999, 1, 1, tzinfo=UTC)


def pass_limits(now: datetime) -> None:
    work = UnitOfWork(now)
    keys = work.timetables.parameters(day for (day,) in sql.rows(LOCK, [now]))
    loans = set(
        Allocation.objects.filter(live=True, due_at__lt=now, schedule__in=LOANS).values_list(
            "trade", flat=True
        )
    )
    due = Allocation.objects.filter(due_at__lt=now, schedule__in=FX)
    fx_parts = list(due.values_list("pk", flat=True))
    swept = sql.rows(SWEEP, {**keys, "flagged": sql.records(_flagged(work))})
    dollar_legs.follow(fx_parts if swept else ())
    late = sql.rows(RESCHEDULE, {**keys, "before": now})
    events = [
        *(
            feed.Event("allocations.swept", reader, {"account": code, "count": count})
            for reader, code, count in swept
        ),
        *(
            feed.Event("allocations.late", reader, {"count": count, "due_at": due})
            for reader, count, due in late
        ),
    ]
    feed.publish_all(now, events)
    if swept and loans:
        hooks.loan_moved.send(Allocation, trades=loans, now=now)
    if swept:
        audit.record(
            actor=SYSTEM,
            now=now,
            action="allocation.sweep",
            data={code: count for _id, code, count in swept},
        )


def reschedule(now: datetime) -> None:
    """After a cut-off or a limit has changed."""
    keys = Timetables(now).parameters(day for (day,) in sql.rows(LOCK, [END_OF_TIME]))
    sql.rows(RESCHEDULE, {**keys, "before": END_OF_TIME})


def _flagged(work: UnitOfWork) -> Iterator[dict[str, Any]]:
    """Only a participant's latest flagged account for a side counts, even if it is ineligible."""
    flagged = Account.objects.exclude(takes_unallocated=UnallocatedSide.NONE).order_by(
        "changed_at", "pk"
    )
    latest = {(each.participant_id, each.takes_unallocated): each.pk for each in flagged}
    for (participant, side), key in latest.items():
        account = work.directory[key]
        for schedule, kind in FLAGGED_SCHEDULES.items():
            with suppress(Refused):
                work.eligibility.check_enabled(account, Instrument(kind=kind))
                if account.status == AccountStatus.ACTIVE:
                    yield {
                        "participant": participant,
                        "side": side,
                        "schedule": schedule,
                        "account": key,
                    }


def follow_new_limits(change: ParameterValue, now: datetime, **signal: Any) -> None:
    if change.name.startswith(timetable.PREFIX):
        reschedule(now)
