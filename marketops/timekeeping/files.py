"""A list of holidays, as ANBIMA's and B3's are kept: the weekend's days, then one date a line."""

import re
from datetime import date

from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns
from marketops.imports.formats import Format, Intake, name_some
from marketops.inputs import YEARS
from marketops.operations import is_held_back
from marketops.problems import Invalid, Problem
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.models import CalendarName
from marketops.timekeeping.services import calendar_override

WEEKEND = {"saturday", "sunday", "sabado", "domingo"}
PUBLISHED = [CalendarName.EXCHANGE, CalendarName.BANKING]
LIKE_A_DATE = re.compile(r"[0-9]{1,4}[/.-][0-9]{1,2}[/.-][0-9]{1,4}")


def _is_weekend(text: str) -> bool:
    return columns.folded(text) in WEEKEND


def _recognises(head: list[str]) -> bool:
    return all(_is_weekend(text) or LIKE_A_DATE.fullmatch(text.strip()) for text in head[:3])


def load(intake: Intake) -> None:
    lines = _dates(intake)
    first, last = min(lines), max(lines)
    span = [first + calendars.DAY * count for count in range((last - first).days + 1)]
    listed = {day for day in lines if day.weekday() < calendars.SATURDAY}

    def closed_in(name: CalendarName) -> set[date]:
        calendar = calendars.load(name)
        weekdays = (day for day in span if day.weekday() < calendars.SATURDAY)
        return {day for day in weekdays if not calendar.is_business_day(day)}

    names = [CalendarName(intake.calendar)] if intake.calendar else PUBLISHED
    closed = {name: closed_in(name) for name in names}
    name = min(names, key=lambda each: len(closed[each] ^ listed))
    today = clock.business_date(intake.now)
    coming = sorted(day for day in listed - closed[name] if day > today)
    # A guessed calendar is good enough for a comparison, but not for declaring a holiday.
    if coming and not intake.calendar:
        detail = _("The list would close %(days)s, but does not say where. Choose the calendar.")
        raise Invalid(detail % {"days": name_some(list(map(str, coming)))}, field="calendar")
    past = listed - closed[name] - set(coming)
    held = 0
    for day in coming:
        data = {"calendar": name, "date": day, "is_business_day": False}
        try:
            data["reason"] = str(_("A list of holidays"))
            held += is_held_back(calendar_override.commit(intake.actor, data))
        except Problem as problem:
            intake.faults.add_problem(lines[day], problem)
    intake.counts.update(
        {"awaiting_approval": held} if held else {},
        days_closed=len(coming) - held,
        holidays_past=len(past),
        holidays_known=len(lines) - len(coming) - len(past),
    )
    intake.notes.append(_("Compared with this calendar: %(name)s.") % {"name": name.label})
    for days, sentence in (
        (
            coming,
            _("To be closed once approved: %(days)s.") if held else _("Newly closed: %(days)s."),
        ),
        (past, _("Listed, but past, and so left open: %(days)s.")),
        (closed[name] - listed, _("Not listed, but left closed: %(days)s.")),
    ):
        if days:
            intake.notes.append(sentence % {"days": name_some(sorted(map(str, days)))})


def _dates(intake: Intake) -> dict[date, int]:
    lines: dict[date, int] = {}
    for line in intake.lines:
        if _is_weekend(line.text):
            continue
        intake.rows += 1
        try:
            day = date.fromisoformat(columns.day(line.text.strip()))
        except Invalid as invalid:
            intake.faults.add_problem(line.number, invalid)
            continue
        if day.year not in YEARS:
            detail = _("The year must be from %(first)d to %(last)d.")
            intake.faults.add(line.number, None, detail % {"first": YEARS[0], "last": YEARS[-1]})
        lines.setdefault(day, line.number)
    intake.faults.check()
    if not lines:
        raise Invalid(_("The list has no dates."), field="file")
    return lines


Format("holidays", _("A list of holidays"), _recognises, load)
