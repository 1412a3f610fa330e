"""Holdings and positions as a past day left them. Day end does no work for this."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.db.models import BigIntegerField, DecimalField, F, QuerySet, Value
from django.db.models.expressions import RawSQL
from django.db.models.query import ModelIterable

from clearing.custody.models import Holding
from clearing.positions.models import DailyPosition
from clearing.settlement.models import BlockedBefore
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.dayend.models import DayEnd, Progress
from marketops.db import stand_in_tables
from marketops.i18n.messages import gettext as _
from marketops.problems import Invalid
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.models import Clock

# Today's quantity less the later entries, and what was blocked before the next change.
HOLDINGS = """
    SELECT id, carrier_id, account_id, asset_id, carteira, quantity,
           CASE WHEN %s THEN least(quantity, coalesce((
               SELECT blocked FROM settlement_blockedbefore
               WHERE holding_id = held.id AND date > %s ORDER BY date LIMIT 1), blocked))
           END AS blocked
    FROM (SELECT id, carrier_id, account_id, asset_id, carteira, blocked, quantity - (
              SELECT coalesce(sum(entry.quantity), 0)::bigint FROM custody_entry entry
              JOIN custody_movement movement ON movement.id = movement_id
              WHERE (account_id, asset_id, carteira)
                  = (holding.account_id, holding.asset_id, holding.carteira)
                AND movement.at >= %s) AS quantity
          FROM custody_holding holding) held
"""
# The position that a line of the file was copied from. One that awaited settlement is deleted then.
SOURCE = """
    SELECT min(position.id)
    FROM (SELECT positions_dailyposition.*) line, positions_position position
    WHERE (position.account_id, position.instrument_id, position.kind)
        = (line.account_id, line.instrument_id, line.kind)
      AND position.settlement_date IS NOT DISTINCT FROM line.settlement_date
      AND position.contract_number IS NOT DISTINCT FROM line.contract_number
      AND leg IN (0, sign(line.quantity))
      AND (line.settlement_date IS NULL OR position.carteira = line.carteira
           AND position.deposit_account_id IS NOT DISTINCT FROM line.deposit_account_id)
    HAVING count(*) = 1
"""


def holdings(actor: Actor, day: date) -> QuerySet[Holding]:
    _last_day_end(day)
    knows_blocked = not BlockedBefore.objects.filter(holding=None, date__gt=day).exists()
    midnight = clock.instant(day + timedelta(days=1))
    rows = visible(Holding, actor)
    return stand_in_tables.read_from(rows, HOLDINGS, [knows_blocked, day, midnight])


class _AsPositions(ModelIterable[Any]):
    """A line's own id would name some other position."""

    def __iter__(self) -> Iterator[Any]:
        for line in super().__iter__():
            line.id = line.source_id
            yield line


def positions(actor: Actor, day: date) -> QuerySet[Any]:
    """The lines of that day's position file, or of the last business day's before it."""
    night = _last_day_end(day)
    if night and not night.steps.filter(name="position_file", status=Progress.DONE).exists():
        detail = _("The positions of %(day)s are not known: its day end did not write their file.")
        raise Invalid(detail % {"day": night.date}, field="date")
    lines: QuerySet[Any] = visible(DailyPosition, actor).filter(date=night.date if night else day)
    lines = lines.annotate(
        list_order=F("id"),
        source_id=RawSQL(SOURCE, [], BigIntegerField()),
        committed_quantity=Value(None, BigIntegerField()),
        next_result=Value(None, DecimalField()),
    )
    lines._iterable_class = _AsPositions
    return lines


def _last_day_end(day: date) -> DayEnd | None:
    """The last one up to that day, which must be over. None if the data set had had none."""
    today = clock.business_date(clock.now())
    night = (
        DayEnd.objects.filter(date__lte=day)
        .exclude(status=Progress.RUNNING)
        .order_by("date")
        .last()
    )
    calendar, began = calendars.exchange(), clock.business_date(Clock.objects.get().started_at)
    unfinished = calendar.shift(night.date, 1) if night else calendar.on_or_after(began)
    if unfinished <= day or (day >= today and not (night and night.date == day)):
        detail = _("%(day)s has not ended. Leave the date out for how things stand now.")
        raise Invalid(detail % {"day": day}, field="date")
    return night
