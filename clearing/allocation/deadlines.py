from datetime import datetime

from django.utils.translation import gettext_lazy as _

from clearing.allocation.queries import waiting
from marketops import sql
from marketops.access.actors import SYSTEM
from marketops.records import audit, feed
from marketops.timekeeping.sweep import after_limit, deadline

SWEEP = """
    WITH swept AS (
        UPDATE allocation_allocation part
        SET came_from_id = part.account_id, account_id = error.id, allocated_at = %(now)s,
            due_at = NULL
        FROM registry_account error
        WHERE part.due_at < %(now)s AND error.participant_id = part.participant_id
            AND error.type = 'error'
        RETURNING part.participant_id, part.obligation_id, error.id AS account_id, error.code
    ), moved AS (
        UPDATE custody_obligation obligation SET account_id = swept.account_id
        FROM swept WHERE obligation.id = swept.obligation_id
    )
    SELECT participant_id, code, count(*) FROM swept GROUP BY 1, 2
"""


@deadline("allocation.sweep", _("Unallocated trades go to the error account"), after_limit(waiting))
def sweep_to_error_accounts(now: datetime) -> None:
    # Locked first, so that the update sees the obligations of an allocation that was under way.
    sql.execute(
        "SELECT count(*) FROM (SELECT FROM allocation_allocation WHERE due_at < %s ORDER BY id "
        "FOR NO KEY UPDATE) due",
        [now],
    )
    swept = sql.rows(SWEEP, {"now": now})
    feed.publish_all(
        now,
        (
            feed.Event("allocations.swept", participant, {"account": code, "count": count})
            for participant, code, count in swept
        ),
    )
    if swept:
        audit.record(
            actor=SYSTEM,
            now=now,
            action="allocation.sweep",
            data={code: count for _id, code, count in swept},
        )
