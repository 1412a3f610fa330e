"""Positions' steps at day end, and the start of a new clearing member."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from clearing.positions import closures, folding, margin_calls
from clearing.positions.models.positions import DailyPosition
from clearing.positions.models.transfers import MemberChange, MemberChangeStatus, Transfer
from clearing.positions.services import members, undoing
from marketops import sql
from marketops.dayend.steps import Night, day_end_step
from marketops.records import feed
from marketops.timekeeping import calendars, clock, outages
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.sweep import CLEARING, at_midnight, deadline

__all__ = ["closures"]  # It listens to the delivery run.

SHARED = """
    carrier_id, account_id, instrument_id, kind, price, contract_number, maturity, settlement_date,
    deposit_account_id, carteira
"""
# An after-hours trade belongs to the next day, and so does whatever came before a second run.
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


@day_end_step(10, "positions", _("Positions take in the day's trades"))
def take_in_trades(night: Night) -> int:
    return folding.consolidate(calendars.exchange().shift(night.day, 1))


day_end_step(20, "transfer_reversals", _("Transfers of exercised positions are reversed"))(
    undoing.reverse_exercised
)
day_end_step(80, "margin", _("Margin is called"))(margin_calls.call)
day_end_step(85, "concentration", _("Positions over their limits are reported"))(
    margin_calls.report_excesses
)


@day_end_step(90, "position_file", _("The position file is sent"))
def send_file(night: Night) -> int:
    folding.bring_up_to_date()
    filed = DailyPosition.objects.filter(date=night.day)
    # Once the next day's business has begun, the day's cash positions can no longer be told.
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
    place=50,
    prepares=CLEARING,
    needs=CLEARING,
)
def hand_to_new_members(now: datetime) -> None:
    for change in _accepted().filter(first_day__lte=clock.business_date(now)).order_by("pk"):
        members.take_effect(change, now)


@receiver(outages.resuming, place=20)
def move_transfers(catch_up: CatchUp, **signal: Any) -> None:
    catch_up.move(Transfer.objects.all(), "lapses_at", "documents_due_at")
