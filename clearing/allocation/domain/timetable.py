"""When a day's trades settle, and until when they can be allocated and given up."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from django_stubs_ext import StrOrPromise

from clearing.allocation import hooks
from clearing.allocation.models import SPOT, Allocation, CutOff, Schedule
from clearing.custody.domain.obligations import DEBT_DELIVERY, DELIVERY
from clearing.registry.models import GROUPING_TYPES, InstrumentKind
from marketops.dayend import steps
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Parameter, time_of_day, values_on, whole_number
from marketops.timekeeping import calendars, catch_up, clock
from marketops.timekeeping.calendars import Calendar
from marketops.timekeeping.sweep import JUST_AFTER

PREFIX = "allocation."
CASH_CYCLE = whole_number(
    "settlement.cash_days",
    _("Business days from a cash trade to its settlement"),
    2,
    least=1,
    most=5,
)
PREMIUM_CYCLE = whole_number(
    "settlement.premium_days",
    _("Business days from an option trade to its premium"),
    1,
    least=1,
    most=5,
)


def _minutes(name: str, label: StrOrPromise, default: int) -> Parameter[int]:
    return whole_number(f"{PREFIX}{name}_minutes", label, default, least=1, most=600)


GENERAL = _minutes("general", _("Minutes to allocate a trade"), 30)
MASTER = _minutes("master", _("Minutes to name a master account"), 60)
INDICATION = _minutes("give_up", _("Minutes to indicate a give-up"), 20)
ANSWER = _minutes("give_up_answer", _("Minutes to answer a give-up or its return"), 40)
WARNING = _minutes("warning", _("Minutes before a limit at which brokers are warned"), 5)

ON_THE_NEXT_DAY = {CutOff.CASH, CutOff.COVER_NEXT_DAY, CutOff.NON_RESIDENT_GIVE_UP}
CUT_OFFS = {
    cut_off: time_of_day(f"{PREFIX}{cut_off}_cut_off", cut_off.label, default)
    for cut_off, default in {
        CutOff.CAPTURE: "19:00",
        CutOff.CAPTURE_ON_EXPIRY: "20:00",
        CutOff.RESIDENT_CASH: "20:30",
        CutOff.CASH: "15:00",
        CutOff.OPTION: "20:30",
        CutOff.FUTURE: "19:30",
        CutOff.CMN_2687_FUTURE: "17:30",
        CutOff.STOCK_FUTURE: "19:30",
        CutOff.IN_DELIVERY: "18:00",
        CutOff.IN_DELIVERY_GIVE_UP: "17:40",
        CutOff.FUTURE_GIVE_UP: "19:00",
        CutOff.CMN_2687_GIVE_UP: "17:10",
        # These two follow the options' close at 17:00: an hour after it, and twenty minutes.
        CutOff.EXPIRING_OPTION: "18:00",
        CutOff.EXPIRING_GIVE_UP: "17:20",
        CutOff.TO_MASTER: "20:30",
        CutOff.COVER: "20:00",
        CutOff.COVER_NEXT_DAY: "15:00",
        CutOff.GIVE_UP: "18:50",
        CutOff.NON_RESIDENT_GIVE_UP: "13:20",
        CutOff.DEBT_D0: "12:30",
        CutOff.DEBT_D0_GIVE_UP: "11:50",
        CutOff.DEBT_D1: "20:30",
        CutOff.DEBT_D1_GIVE_UP: "18:50",
        CutOff.LOAN_D0: "10:55",
        CutOff.LOAN_D0_CUSTODY: "10:55",
        CutOff.LOAN_D0_GIVE_UP: "10:05",
        CutOff.LOAN_D1: "19:45",
        CutOff.LOAN_D1_CUSTODY: "20:30",
        CutOff.LOAN_D1_GIVE_UP: "19:05",
        CutOff.FX: "19:30",
        CutOff.FX_D0: "12:30",
    }.items()
}


class Terms(NamedTuple):
    cycle: Parameter[int] | None  # None is the next business day
    resident: CutOff
    final: CutOff


TERMS: dict[str, Terms] = {
    Schedule.CASH: Terms(CASH_CYCLE, CutOff.RESIDENT_CASH, CutOff.CASH),
    Schedule.OPTION: Terms(PREMIUM_CYCLE, CutOff.OPTION, CutOff.OPTION),
    Schedule.EXPIRING_OPTION: Terms(PREMIUM_CYCLE, CutOff.EXPIRING_OPTION, CutOff.EXPIRING_OPTION),
    Schedule.FUTURE: Terms(None, CutOff.FUTURE, CutOff.FUTURE),
    Schedule.STOCK_FUTURE: Terms(None, CutOff.STOCK_FUTURE, CutOff.STOCK_FUTURE),
    Schedule.IN_DELIVERY: Terms(None, CutOff.IN_DELIVERY, CutOff.IN_DELIVERY),
    Schedule.FORWARD: Terms(None, CutOff.OPTION, CutOff.OPTION),
    Schedule.DEBT_D0: Terms(None, CutOff.DEBT_D0, CutOff.DEBT_D0),
    Schedule.DEBT_D1: Terms(None, CutOff.DEBT_D1, CutOff.DEBT_D1),
    Schedule.LOAN_D0: Terms(None, CutOff.LOAN_D0, CutOff.LOAN_D0),
    Schedule.LOAN_D1: Terms(None, CutOff.LOAN_D1, CutOff.LOAN_D1),
    Schedule.FX_D0: Terms(None, CutOff.FX_D0, CutOff.FX_D0),
    Schedule.FX_D1: Terms(None, CutOff.FX, CutOff.FX),
    Schedule.FX_D2: Terms(None, CutOff.FX, CutOff.FX),
}
DEBT_GIVE_UPS: dict[str, CutOff] = {
    Schedule.DEBT_D0: CutOff.DEBT_D0_GIVE_UP,
    Schedule.DEBT_D1: CutOff.DEBT_D1_GIVE_UP,
}
LOAN_CUSTODY: dict[str, CutOff] = {
    Schedule.LOAN_D0: CutOff.LOAN_D0_CUSTODY,
    Schedule.LOAN_D1: CutOff.LOAN_D1_CUSTODY,
}
LOAN_GIVE_UPS: dict[str, CutOff] = {
    Schedule.LOAN_D0: CutOff.LOAN_D0_GIVE_UP,
    Schedule.LOAN_D1: CutOff.LOAN_D1_GIVE_UP,
}

# What is left unallocated of these goes to an account flagged for it, if there is one.
FLAGGED_SCHEDULES: dict[str, InstrumentKind] = {
    Schedule.OPTION: InstrumentKind.OPTION,
    Schedule.FUTURE: InstrumentKind.FUTURE,
    Schedule.STOCK_FUTURE: InstrumentKind.FUTURE,
    Schedule.IN_DELIVERY: InstrumentKind.FUTURE,
}

MOVES = "SELECT cut_off, date, at FROM allocation_cutoffmove WHERE date IN (%s, %s) ORDER BY id"
# SQL for a statement that is given `Timetables.parameters`.
SQL_TERMS = """
    json_to_recordset(%(terms)s) AS terms (trade_date date, schedule text, settles date,
        resident timestamptz, final timestamptz, general interval, master interval)
"""
# A waiting part's next limit, given `part`, `terms` and its `account_type`.
SQL_NEXT_LIMIT = """
    least(terms.final, part.ends_by, CASE
        WHEN account_type = 'error' THEN NULL
        WHEN terms.resident < %(now)s THEN NULL
        WHEN account_type = ANY(%(grouping)s) THEN terms.resident
        WHEN part.clock_from + terms.general >= %(now)s
            THEN least(part.clock_from + terms.general, terms.resident)
        WHEN part.clock_from + terms.master >= %(now)s
            THEN least(part.clock_from + terms.master, terms.resident) END)
"""


def last_instant_before(settlement_date: date) -> datetime:
    """Whatever the parameters say, a trade stops moving before its settlement day begins."""
    return clock.instant(settlement_date) - 2 * JUST_AFTER


class Timetable:
    """The limits of one trade date."""

    def __init__(self, trade_date: date, calendar: Calendar) -> None:
        self.date, self.next_day, self.calendar = (
            trade_date,
            calendar.shift(trade_date, 1),
            calendar,
        )
        self.values = values_on(trade_date)
        self._after_outages = catch_up.since(trade_date)
        self.general, self.master = self.minutes(GENERAL), self.minutes(MASTER)
        moves = sql.rows(MOVES, [self.date, self.next_day])
        moved = {(cut_off, day): at for cut_off, day, at in moves}
        self.at: dict[CutOff, datetime] = {}
        for cut_off, parameter in CUT_OFFS.items():
            day = self.next_day if cut_off in ON_THE_NEXT_DAY else self.date
            self.at[cut_off] = moved.get((cut_off, day)) or self._on(day, parameter)
        self.settles = {
            name: calendar.shift(trade_date, self.values[terms.cycle] if terms.cycle else 1)
            for name, terms in TERMS.items()
        }
        self.settles[Schedule.LOAN_D0] = self.settles[Schedule.DEBT_D0] = trade_date
        self.settles |= {Schedule.FX_D0: trade_date, Schedule.FX_D2: calendar.shift(trade_date, 2)}
        self.day_end = self._after_outages(clock.instant(trade_date, steps.hour(self.values)))
        self.final = {
            name: min(self.at[terms.final], self.last_move_in(name, self.settles[name]))
            for name, terms in TERMS.items()
        }
        self.resident = {
            name: min(self.at[terms.resident], self.final[name]) for name, terms in TERMS.items()
        }

    @cached_property
    def in_delivery(self) -> list[int]:
        """The ids of the futures whose delivery period takes in this day."""
        return [key for find in hooks.IN_DELIVERY for key in find(self.date, self.calendar)]

    def last_move(self, settlement_date: date, *, is_cash: bool) -> datetime:
        """The last instant to reallocate. For a derivative that is day end, which margins it."""
        if is_cash or settlement_date == self.date:
            return self._after_outages(last_instant_before(settlement_date))
        return self.day_end

    def last_move_in(self, schedule: str, settlement_date: date) -> datetime:
        """The same by schedule.

        A loan stops when its custodians' time ends, and before its delivery.
        """
        if schedule in (Schedule.DEBT_D0, Schedule.FX_D0):
            delivery = self._on(settlement_date, DEBT_DELIVERY)
            return min(self.at[TERMS[schedule].final], delivery - 3 * JUST_AFTER)
        if schedule not in LOAN_CUSTODY:
            return self.last_move(settlement_date, is_cash=schedule in SPOT)
        answered = max(self.at[TERMS[schedule].final], self.at[LOAN_CUSTODY[schedule]])
        delivery = self._on(settlement_date, DELIVERY)
        return min(answered, self.day_end - 3 * JUST_AFTER, delivery - 3 * JUST_AFTER)

    def minutes(self, parameter: Parameter[int]) -> timedelta:
        return timedelta(minutes=self.values[parameter])

    def _on(self, day: date, parameter: Parameter[time]) -> datetime:
        return self._after_outages(clock.instant(day, self.values[parameter]))


class Timetables:
    def __init__(self, now: datetime) -> None:
        self.now = now
        self.calendar = calendars.exchange()
        self._days: dict[date, Timetable] = {}

    def __getitem__(self, trade_date: date) -> Timetable:
        if trade_date not in self._days:
            self._days[trade_date] = Timetable(trade_date, self.calendar)
        return self._days[trade_date]

    def last_move(self, part: Allocation) -> datetime:
        return self[part.trade_date].last_move_in(part.schedule, part.settlement_date)

    def parameters(self, trade_dates: Iterable[date]) -> dict[str, Any]:
        # A trade captured days late, after an outage, must not fall on a day already settled.
        earliest = self.calendar.shift(clock.business_date(self.now), 1)
        rows = (
            {
                "trade_date": day.date,
                "schedule": schedule,
                "settles": day.date
                if schedule == Schedule.DEBT_D0
                or (schedule == Schedule.FX_D0 and self.now <= day.final[schedule])
                else max(day.settles[schedule], earliest),
                "resident": day.resident[schedule],
                "final": day.final[schedule],
                "general": day.general,
                "master": day.master,
            }
            for day in map(self.__getitem__, set(trade_dates))
            for schedule in TERMS
        )
        return {
            "now": self.now,
            "terms": sql.records(rows),
            "grouping": [each.value for each in GROUPING_TYPES],
        }
