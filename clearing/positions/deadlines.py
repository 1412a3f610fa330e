"""Positions' steps at day end, and the start of a new clearing member."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from clearing.positions.domain import margin_calls, projection
from clearing.positions.models import DailyPosition, MemberChange, MemberChangeStatus, Transfer
from clearing.positions.services import members, reversals
from marketops.dayend.steps import Night, step
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.sweep import CLEARING, at_midnight, deadline

SHARED = """
    carrier_id, account_id, instrument_id, kind, price, contract_number, maturity, settlement_date,
    deposit_account_id, carteira
"""
# Changes dated later are left out: after-hours trades, and any made before a second run.
FILE = f"""
    INSERT INTO positions_dailyposition (date, {SHARED}, quantity, covered_quantity)
    SELECT %(day)s, {SHARED}, held, least(covered_quantity, greatest(-held, 0))
    FROM positions_position position
    LEFT JOIN (SELECT position_id, sum(quantity) AS since FROM positions_positionchange
               WHERE date > %(day)s GROUP BY 1) later ON position_id = position.id,
    LATERAL (SELECT quantity - coalesce(since, 0) AS held) closing
    WHERE held <> 0 ORDER BY account_id, instrument_id, id
"""
READERS = """
    SELECT reader, %(day)s AS date, sum(lines)::bigint AS positions,
           '/api/v1/daily-positions.csv?date=' || %(day)s AS file
    FROM (SELECT carrier_id, deposit_account_id, count(*) AS lines FROM positions_dailyposition
          WHERE date = %(day)s GROUP BY 1, 2) counted
    JOIN access_participant participant ON participant.id = carrier_id
    LEFT JOIN registry_account deposit ON deposit.id = deposit_account_id,
    LATERAL (SELECT participant.id UNION SELECT clearing_member_id
             UNION SELECT deposit.participant_id) readers (reader)
    WHERE reader IS NOT NULL GROUP BY 1
"""


@step("positions", _("Positions take in the day's trades"))
def take_in_trades(night: Night) -> int:
    return projection.consolidate(calendars.exchange().shift(night.day, 1))


step("transfer_reversals", _("Transfers of exercised positions are reversed"))(
    reversals.reverse_exercised
)
step("margin", _("Margin is called"))(margin_calls.call)
step("concentration", _("Positions over their limits are reported"))(margin_calls.report_excesses)


@step("position_file", _("The position file is sent"))
def send_file(night: Night) -> int:
    projection.bring_up_to_date()
    filed = DailyPosition.objects.filter(date=night.day)
    # Once the next day has begun, that day's cash positions cannot be rebuilt, so the file stays.
    if clock.business_date(night.now) > night.day and filed.exists():
        return 0
    filed.delete()
    count = sql.execute(FILE, night.keys)
    feed.publish_selected(night.now, "positions.file", READERS, night.keys)
    return count


def _accepted() -> QuerySet[MemberChange]:
    return MemberChange.objects.filter(status=MemberChangeStatus.ACCEPTED)


@deadline(
    "members.take_over",
    _("A new clearing member takes over"),
    at_midnight(_accepted, "first_day"),
    prepares=CLEARING,
    needs=CLEARING,
)
def hand_to_new_members(now: datetime) -> None:
    for change in _accepted().filter(first_day__lte=clock.business_date(now)).order_by("pk"):
        members.take_effect(change, now)


def move_transfers(catch_up: CatchUp, **signal: Any) -> None:
    catch_up.move(Transfer.objects.all(), "lapses_at", "documents_due_at")
