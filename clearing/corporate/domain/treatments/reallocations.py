"""Cum trades that are reallocated after their event was applied. Its proceeds follow them."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db.models import QuerySet

from clearing.allocation.domain.timetable import CASH_CYCLE
from clearing.corporate.domain.run import Notes, Run
from clearing.corporate.domain.treatments import trades
from clearing.corporate.models import (
    Adjustment,
    CorporateAction,
    EventStatus,
    Stage,
    StageName,
    Subject,
)
from clearing.custody.domain import ledger, obligations
from clearing.custody.models import AssetLock, LockPurpose, Obligation, ObligationKind
from clearing.registry.domain.products import TRADED_ASSET_ID
from clearing.registry.models.kinds import SQL_DELIVERING
from clearing.settlement.domain.postponements import Postponement
from marketops.db import sql
from marketops.parameters.catalogue import values_on
from marketops.timekeeping import calendars

# The most that `CASH_CYCLE` may be set to.
CASH_CYCLE_MAX = 5

# The parts of trades in these assets. An exercise of baskets has the basket as its asset.
PARTS = f"""
    (SELECT part.*, asset.id AS asset_id FROM allocation_allocation part
     JOIN registry_instrument instrument ON instrument.id = instrument_id,
        LATERAL (SELECT {TRADED_ASSET_ID} AS id) asset
     WHERE schedule IN {SQL_DELIVERING} AND asset.id = ANY(%(assets)s::bigint[])) part
"""
# The days on which that day's trades are still to be delivered. Parts that have ended count too.
UNDELIVERED = f"""
    SELECT DISTINCT settlement_date FROM {PARTS} WHERE trade_date = %(day)s AND NOT EXISTS (
        SELECT FROM settlement_settlementday
        WHERE date = settlement_date AND delivered_at IS NOT NULL)
    ORDER BY 1
"""
# Takes the quantity from the part, some of which may have moved since the adjustment.
UNDO = obligations.changing(
    f"""{PARTS} WHERE owed.id = obligation_id AND live AND trade_date >= %(first)s
        AND part.settlement_date = %(settles)s RETURNING owed.id, trade_date""",
    quantity="CASE side WHEN 'buy' THEN part.quantity ELSE -part.quantity END",
    cum_quantity="NULL",
    asset_id="part.asset_id",
)


def settlement_date(trade_date: date) -> date:
    return calendars.exchange().shift(trade_date, values_on(trade_date)[CASH_CYCLE])


def restate(day: date, now: datetime) -> None:
    """Apply the events since that trade date again, to all that settles with its trades."""
    applied = CorporateAction.objects.filter(
        status=EventStatus.APPLIED, stages__name=StageName.LATE_ALLOCATIONS
    )
    if not (since := list(applied.filter(last_cum_date__gte=day).values_list("asset", flat=True))):
        return
    for settles in sql.column(UNDELIVERED, {"day": day, "assets": sql.array(since)}):
        # Trades of other days may settle on the same date, but none from before this day.
        first = min(day, calendars.exchange().shift(settles, -CASH_CYCLE_MAX))
        events = applied.filter(last_cum_date__gte=first, last_cum_date__lt=settles)
        ledger.hold()
        _apply_again(_in_order(events), first, settles, now)


def _in_order(events: QuerySet[CorporateAction]) -> list[CorporateAction]:
    """In the order in which they were applied. One that waited for a supervisor came later."""
    first_steps = Stage.objects.filter(event__in=events, name=StageName.MAIN)
    in_turn = first_steps.select_related("event").order_by("done_at", "date", "event")
    return [each.event for each in in_turn]


def _apply_again(
    events: Sequence[CorporateAction], first: date, settles: date, now: datetime
) -> None:
    assets = sql.array(each.asset_id for each in events)
    traded_on = dict(sql.rows(UNDO, {"first": first, "settles": settles, "assets": assets}))
    given = Obligation.objects.filter(
        kind=ObligationKind.CORPORATE_DELIVERY,
        settlement_date=settles,
        source__in=[each.pk for each in events],
    )
    obligations.withdraw(given)
    held = AssetLock.objects.filter(purpose=LockPurpose.DELIVERY, owner__in=sql.among(traded_on))
    locks = {each.owner: each for each in held}
    held.delete()
    for event in events:
        cum = [key for key, day in traded_on.items() if day <= event.last_cum_date]
        noted = Adjustment.objects.filter(event=event, subject=Subject.TRADE, traded_for=settles)
        if cum or noted.exists():
            run = Run(event, event.last_cum_date, now, settles)
            trades.adjust(run, [*cum, *given.values_list("pk", flat=True)])
            run.store()
    trades.lock_again(locks)


def follow_postponement(postponement: Postponement) -> None:
    """Adjustments are never edited, so each is reversed and entered again for the new date."""
    noted = Adjustment.objects.filter(
        subject=Subject.TRADE, traded_for__gte=postponement.stop.first_day
    )
    for event in CorporateAction.objects.filter(pk__in=noted.values("event")).order_by("pk"):
        notes = Notes(event, postponement.now, postponement.stop.resumes_on)
        for each in noted.filter(event=event).order_by("pk"):
            assert each.traded_for
            for sign, day in ((-1, each.traded_for), (1, postponement.later(each.traded_for))):
                notes.note(
                    Subject.TRADE,
                    each.account_id,
                    each.instrument_id,
                    each.quantity_before and sign * each.quantity_before,
                    each.quantity_after and sign * each.quantity_after,
                    amount=sign * each.amount,
                    by_issuer=each.by_issuer,
                    traded_for=day,
                )
        notes.store()
