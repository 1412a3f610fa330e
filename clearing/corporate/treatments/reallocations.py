"""Cum trades that move after their event was applied. What it gave follows them."""

from collections.abc import Sequence
from datetime import date, datetime

from clearing.allocation.models.parts import SQL_DELIVERING
from clearing.allocation.timetable import CASH_CYCLE
from clearing.corporate.models import Adjustment, CorporateAction, EventStatus, StageName, Subject
from clearing.corporate.run import Notes, Run
from clearing.corporate.treatments import trades
from clearing.custody import ledger
from clearing.custody.models import AssetLock, LockPurpose, Obligation, ObligationKind
from clearing.settlement.models import SettlementDay
from clearing.settlement.postponing import Postponement
from marketops import sql
from marketops.parameters.catalogue import values_on
from marketops.timekeeping import calendars

# The most that `CASH_CYCLE` may be set to.
CASH_CYCLE_MAX = 5

UNDO = f"""
    UPDATE custody_obligation owed
    SET quantity = coalesce(cum_quantity, owed.quantity), cum_quantity = NULL, asset_id = asset.id
    FROM allocation_allocation part JOIN registry_instrument traded ON traded.id = instrument_id,
        LATERAL (SELECT CASE WHEN traded.kind IN ('odd_lot', 'exercise', 'loan') THEN underlying_id
                             ELSE traded.id END AS id) asset
    WHERE owed.id = obligation_id AND part.live AND trade_date >= %(first)s
      AND part.settlement_date = %(settles)s AND schedule IN {SQL_DELIVERING}
      AND asset.id = ANY(%(assets)s::bigint[])
    RETURNING owed.id, trade_date
"""


def settlement_date(trade_date: date) -> date:
    return calendars.exchange().shift(trade_date, values_on(trade_date)[CASH_CYCLE])


def restate(day: date, now: datetime) -> None:
    """Apply the events since that trade date again, to all that settles with its trades."""
    applied = CorporateAction.objects.filter(
        status=EventStatus.APPLIED, stages__name=StageName.LATE_ALLOCATIONS
    )
    if not applied.filter(last_cum_date__gte=day).exists():
        return
    settles = settlement_date(day)
    if SettlementDay.objects.filter(date=settles, delivered_at__isnull=False).exists():
        return
    first = _first_trade_date(day, settles)
    events = applied.filter(last_cum_date__gte=first, last_cum_date__lt=settles)
    ledger.hold()
    _apply_again(list(events.order_by("last_cum_date", "pk")), first, settles, now)


def _first_trade_date(day: date, settles: date) -> date:
    """After the cycle is shortened, several days' trades settle together."""
    shift = calendars.exchange().shift
    earlier = (shift(settles, -days) for days in range(1, CASH_CYCLE_MAX + 1))
    return min([day, *(each for each in earlier if settlement_date(each) == settles)])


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
    given.delete()
    held = AssetLock.objects.filter(purpose=LockPurpose.DELIVERY, owner__in=sql.among(traded_on))
    locks = {each.owner: each for each in held}
    held.delete()
    for event in events:
        cum = [key for key, day in traded_on.items() if day <= event.last_cum_date]
        run = Run(event, event.last_cum_date, now, settles)
        trades.adjust(run, [*cum, *given.values_list("pk", flat=True)])
        run.store()
    trades.lock_again(locks)


def follow_postponement(postponement: Postponement) -> None:
    """Adjustments are never rewritten, so each is answered by one for its trades' new date."""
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
