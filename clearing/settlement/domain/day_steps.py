"""The settlement day's steps, in order. A day on which nothing is owed has none."""

from collections.abc import Callable
from datetime import date, datetime, time
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from clearing.custody import hooks as custody_hooks
from clearing.custody.domain import ledger
from clearing.registry.models.products import DeliveryRun
from clearing.settlement.domain import (
    bond_fails,
    custody_directions,
    delivery,
    netting,
    non_residents,
    payments,
    runs,
    special_accounts,
    timetable,
)
from clearing.settlement.models import DayStatus, LateAnswer, SettlementDay
from marketops.access.actors import SYSTEM
from marketops.db import locks, sql
from marketops.db.prepared import Prepared
from marketops.parameters.catalogue import Parameter
from marketops.records import audit, feed
from marketops.timekeeping.sweep import JUST_AFTER


class Step(NamedTuple):
    name: str
    time: Parameter[time]
    work: Callable[[SettlementDay, datetime], None]
    # A step that closes a window runs just after the window's last instant.
    is_cut_off: bool = False

    def planned_at(self, day: SettlementDay) -> datetime:
        if self.time == timetable.AUTHORISATION:
            return timetable.on_eve(day.date, self.time)
        planned = timetable.at(day.date, self.time)
        return (
            max(planned, day.postponed_to or planned)
            if self.time in (timetable.EXCHANGE, timetable.CLOSE)
            else planned
        )

    def due_at(self, day: SettlementDay) -> datetime:
        return self.planned_at(day) + JUST_AFTER * self.is_cut_off


def _close_answers(day: SettlementDay, now: datetime) -> None:
    netting.hold()
    late = LateAnswer.objects.filter(settlement_date=day.date).values("participant")
    custody_directions.fall_silent(
        custody_directions.unanswered(day.date)
        .filter(asset__fixed_income=False)
        .exclude(account__participant__in=late),
        now,
    )


def _open(day: SettlementDay, now: datetime) -> None:
    feed.announce(now, "settlement.opened", {"settlement_date": day.date})


def _first_cycle(day: SettlementDay, now: datetime) -> None:
    netting.hold()
    custody_directions.take_back(
        custody_directions.misdirected(custody_directions.unasked_proceeds(day.date)), now
    )
    _cycle(day, now)
    payments.send_provisional(day.date, now)


def _close_late_answers(day: SettlementDay, now: datetime) -> None:
    _answered(day, now, DeliveryRun.EQUITIES).cycle()


def _cycle(day: SettlementDay, now: datetime) -> None:
    delivery.Run(day.date, now).cycle()


def _answered(day: SettlementDay, now: datetime, kind: DeliveryRun) -> delivery.Run:
    run = delivery.Run(day.date, now, kind)
    custody_directions.fall_silent(
        custody_directions.unanswered(day.date).filter(asset__in=runs.assets(kind)), now
    )
    return run


def _deliver(day: SettlementDay, now: datetime) -> None:
    _answered(day, now, DeliveryRun.EQUITIES).regular()
    day.status, day.delivered_at = DayStatus.DELIVERED, now
    feed.announce(now, "settlement.delivered", {"settlement_date": day.date})


def _deliver_fixed_income(kind: DeliveryRun, day: SettlementDay, now: datetime) -> None:
    if runs.assets(kind).exists():
        _answered(day, now, kind).regular()


def _issue_bond_buy_ins(day: SettlementDay, now: datetime) -> None:
    bond_fails.issue_buy_ins(day.date, now)


def _close_margin(day: SettlementDay, now: datetime) -> None:
    ledger.hold()
    custody_hooks.balances_closing.send(SettlementDay, day=day.date, now=now)


def _settle_directly(day: SettlementDay, now: datetime) -> None:
    non_residents.stop_waiting(day.date, now)
    special_accounts.settle(day.date, now)


# Days store the names of their steps, so a name never changes. `close` stays the last.
STEPS = [
    Step("close_answers", timetable.AUTHORISATION, _close_answers, is_cut_off=True),
    Step("open", timetable.OPENING, _open),
    Step("first_cycle", timetable.FIRST_CYCLE, _first_cycle),
    Step("close_late_answers", timetable.LATE_AUTHORISATION, _close_late_answers, is_cut_off=True),
    Step("last_cycle", timetable.LAST_CYCLE, _cycle),
    Step("deliver", timetable.DELIVERY, _deliver),
    Step(
        "deliver_bonds", timetable.SELIC_DELIVERY, partial(_deliver_fixed_income, DeliveryRun.SELIC)
    ),
    Step(
        "deliver_debt",
        timetable.DEBT_DELIVERY,
        partial(_deliver_fixed_income, DeliveryRun.FIXED_INCOME),
        is_cut_off=True,
    ),
    Step("bond_buy_ins", timetable.SELIC_BUY_INS, _issue_bond_buy_ins),
    Step("close_margin", timetable.MARGIN, _close_margin, is_cut_off=True),
    Step("special_accounts", timetable.SPECIAL_ACCOUNTS, _settle_directly, is_cut_off=True),
    Step("finalise", timetable.FINAL_BALANCES, payments.finalise),
    Step("exchange", timetable.EXCHANGE, payments.exchange),
    Step("close", timetable.CLOSE, payments.close, is_cut_off=True),
]

# The days under way, and the next day that has obligations. Obligations are searched only if a
# committed change names such a day, or the search would scan a running import's rows.
UNDER_WAY = Prepared("""
    WITH begun AS (
        SELECT coalesce(max(date), '-infinity') FROM settlement_settlementday WHERE progress > 0)
    SELECT date, steps_done, postponed_to FROM settlement_settlementday
    WHERE progress > 0 AND closed_at IS NULL
    UNION ALL
    (SELECT settlement_date, '{}', NULL FROM custody_obligation
     WHERE settlement_date > (TABLE begun) AND (
         EXISTS (SELECT FROM settlement_settlementday WHERE date > (TABLE begun))
         OR EXISTS (SELECT FROM custody_obligationchange WHERE settlement_date > (TABLE begun)))
     ORDER BY settlement_date LIMIT 1)
""")


def steps_to_come(day: SettlementDay) -> list[Step]:
    """The steps after the last one done. A step added before that point is skipped."""
    return list(takewhile(lambda step: step.name not in day.steps_done, reversed(STEPS)))[::-1]


def is_done(day: date, step: Parameter[time]) -> bool:
    stored = SettlementDay.objects.filter(date=day).first()
    return stored is not None and all(each.time != step for each in steps_to_come(stored))


def _next() -> tuple[datetime, date] | None:
    days = (
        SettlementDay(date=day, steps_done=done, postponed_to=until)
        for day, done, until in sql.rows(UNDER_WAY)
    )
    return min(((steps_to_come(day)[0].due_at(day), day.date) for day in days), default=None)


def next_due() -> datetime | None:
    return found[0] if (found := _next()) else None


def take_step(now: datetime) -> None:
    """A step and the record of it commit together, so one that is cut short runs again whole."""
    ledger.hold()
    found = _next()
    if found is None or found[0] > now:
        return
    locks.hold(locks.Lock.NETTING)
    day, _created = SettlementDay.objects.get_or_create(date=found[1], name=found[1].isoformat())
    step = steps_to_come(day)[0]
    step.work(day, found[0])
    day.steps_done.append(step.name)
    day.progress = len(day.steps_done)
    day.save()
    audit.record(actor=SYSTEM, now=found[0], action=f"settlement.{step.name}", subject=day)
