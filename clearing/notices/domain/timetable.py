"""When each step of a notice falls due, and the checks on its dates."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta

from clearing.notices.domain import parameters, terms
from clearing.notices.models import PublicNotice, Step
from marketops.i18n.messages import gettext as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import Parameter, Values, values_at
from marketops.problems import Invalid, Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars, catch_up, clock
from marketops.timekeeping.calendars import DAY
from marketops.timekeeping.sweep import JUST_AFTER

SETTLEMENT_DAYS = 2


def days_after(day: date, count: Parameter[int], now: datetime) -> date:
    return calendars.exchange().shift(day, values_at(now)[count])


def end_of(day: date) -> datetime:
    return catch_up.midnight(day + DAY) - JUST_AFTER


def on_settlement_day(notice: PublicNotice, hour: Parameter[time]) -> datetime:
    assert notice.settlement_date
    return cut_offs.on(notice.settlement_date, hour) + timedelta(minutes=notice.delay)


def collateral_due(notice: PublicNotice) -> datetime:
    day = calendars.exchange().shift(clock.business_date(notice.ends_at), 1)
    return cut_offs.on(day, parameters.COLLATERAL)


def _next_totals(notice: PublicNotice, now: datetime) -> datetime:
    calendar = calendars.exchange()
    day = calendar.on_or_after(clock.business_date(now))
    if cut_offs.on(day, parameters.RESERVING_CLOSES) < now:
        day = calendar.shift(day, 1)
    return min(cut_offs.on(day, parameters.RESERVING_CLOSES), notice.ends_at) + JUST_AFTER


Due = Callable[[PublicNotice, datetime], datetime]


def _at(hour: Parameter[time], after: timedelta = timedelta()) -> Due:
    return lambda notice, now: on_settlement_day(notice, hour) + after


DUE: dict[str, Due] = {
    Step.PUBLICATION: lambda notice, now: end_of(notice.publish_by or date.min) + JUST_AFTER,
    Step.START: lambda notice, now: notice.starts_at,
    Step.TOTALS: _next_totals,
    Step.CLOSE: lambda notice, now: notice.ends_at + JUST_AFTER,
    Step.LAST_CALL: lambda notice, now: notice.ends_at + JUST_AFTER,
    Step.COLLATERAL: lambda notice, now: collateral_due(notice) + JUST_AFTER,
    Step.PRICING: _at(parameters.DEPOSIT, JUST_AFTER),
    Step.UPDATING: _at(parameters.DEPOSIT),
    Step.DEPOSIT: _at(parameters.DEPOSIT, JUST_AFTER),
    Step.HELD: _at(parameters.EXCHANGE),
    Step.BILLING: _at(parameters.BILLING),
    Step.PAYMENTS: _at(parameters.PAYMENTS, JUST_AFTER),
    Step.EXCHANGE: _at(parameters.EXCHANGE),
    Step.RESTRICTIONS: _at(parameters.RESTRICTIONS, JUST_AFTER),
}


def go(notice: PublicNotice, step: str | None, now: datetime) -> None:
    """Stores the notice, with that as its next step."""
    notice.step, notice.due_at = step, max(DUE[step](notice, now), now) if step else None
    notice.save()


def least_duration(notice: PublicNotice, now: datetime) -> timedelta:
    return timedelta(minutes=values_at(now)[terms.of(notice).duration])


def earliest_start(notice: PublicNotice, now: datetime) -> datetime:
    """For a notice published now."""
    own = terms.of(notice)
    if own.in_business_days:
        return clock.instant(days_after(clock.business_date(now), own.notice, now))
    return now + timedelta(hours=values_at(now)[own.notice])


def check_auction(notice: PublicNotice, published_at: datetime) -> None:
    rule = terms.of(notice).calendar_rule
    if notice.starts_at < (earliest := earliest_start(notice, published_at)):
        detail = _("With the notice that it needs, it can start from %(first)s.")
        raise Refused(rule, detail % {"first": clock.as_text(earliest)}, field="starts_at")
    if notice.ends_at - notice.starts_at < (least := least_duration(notice, published_at)):
        detail = _("This auction lasts at least %(count)d minutes.")
        raise Refused(rule, detail % {"count": least // timedelta(minutes=1)}, field="ends_at")
    day = clock.business_date(notice.starts_at)
    check_business_day(day, rule, "starts_at")
    opens, closes = (cut_offs.usual(day, each) for each in (parameters.OPENS, parameters.CLOSES))
    if notice.starts_at < opens or notice.ends_at > closes:
        detail = _("An auction by notice is held from %(first)s to %(last)s.")
        hours = {"first": clock.as_text(opens), "last": clock.as_text(closes)}
        raise Refused(rule, detail % hours, field="starts_at")
    if notice.entry_ends_at and not published_at < notice.entry_ends_at <= notice.starts_at:
        detail = _("Entry ends after the notice is published, and by the start.")
        raise Refused(rule, detail, field="entry_ends_at")
    if notice.settlement_date:
        check_after(notice.settlement_date, day, rule, "settlement_date")


def check_business_day(day: date, rule: Rule, field: str) -> None:
    if not calendars.exchange().is_business_day(day):
        raise Refused(rule, _("%(day)s is not a business day.") % {"day": day}, field=field)


def check_after(day: date, earlier: date, rule: Rule, field: str) -> None:
    check_business_day(day, rule, field)
    if day <= earlier:
        raise Refused(rule, _("It must come after %(day)s.") % {"day": earlier}, field=field)


def usual_settlement(notice: PublicNotice) -> date:
    return calendars.exchange().shift(clock.business_date(notice.ends_at), SETTLEMENT_DAYS)


def check_order(values: Values) -> None:
    for sequence in parameters.SEQUENCES:
        times = [values[each] for each in sequence]
        if times != sorted(times):
            detail = _("These times must stay in this order: %(names)s.")
            names = ", ".join(each.name for each in sequence)
            raise Invalid(detail % {"names": names}, field="value")
