"""What halts and reopens the whole market: the circuit breaker, and outages."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.text import format_lazy
from rest_framework import serializers

from clearing.registry.models import Instrument, InstrumentKind, Price
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text, Whole
from marketops.money import decimal_text
from marketops.operations import Outcome, Ticket, operation
from marketops.parameters.catalogue import Parameter, percent, values_at, whole_number
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from matching.domain import journal, parameters, sessions, timetable, units
from matching.domain.rulebooks import RULEBOOKS
from matching.domain.timetable import LAST_STRETCH
from matching.engine.session import MARKET_HALT
from matching.engine.terms import NEVER, SECOND
from matching.models import CommandKind, Group, IndexValue, Intervention, InterventionKind, Listing
from matching.rules import halts as rules

INDEX = Parameter(
    "circuit_breaker.index",
    _("The index that the circuit breaker watches"),
    "IBOV",
    Text(max_length=20),
)
# For each level in turn: the fall that trips it, and the minutes of its halt.
LEVELS = [
    (
        percent(
            f"circuit_breaker.fall_{level}",
            format_lazy(_("Circuit breaker {}: fall, %"), level),
            fall,
        ),
        whole_number(
            f"circuit_breaker.minutes_{level}",
            format_lazy(_("Circuit breaker {}: minutes of halt"), level),
            minutes,
            least=1,
            most=480,
        ),
    )
    for level, fall, minutes in ((1, "10", 30), (2, "15", 60), (3, "20", 120))
]
LAST_HOUR = timedelta(hours=1)


class MarketDay:
    """Today's interventions so far. Creating this object takes the lock that orders them."""

    def __init__(self, now: datetime) -> None:
        locks.hold(locks.Lock.INTERVENTION)
        self.now = now
        self.date = clock.business_date(now)
        self.values = values_at(now)
        self.earlier = list(
            Intervention.objects.filter(at__gte=clock.instant(self.date)).order_by("pk")
        )
        self.opens, closes = timetable.regular_hours(Group.CASH, self.date)
        self.closes = max([closes, *(each.closes_at for each in self.earlier if each.closes_at)])
        latest = self.earlier[-1] if self.earlier else None
        self.halt = latest if latest and (latest.until is None or latest.until > now) else None

    def lines_for(self, listings: Iterable[Listing], done: Intervention) -> list[journal.Line]:
        is_breaker = done.kind == InterventionKind.CIRCUIT_BREAKER
        times = {
            venue: rulebook.breaker(done) if is_breaker else (done.until, done.closes_at)
            for venue, rulebook in RULEBOOKS.items()
            if rulebook.is_daily
        }
        return [self._line(each, done, *its) for each in listings if (its := times.get(each.venue))]

    def _line(
        self,
        listing: Listing,
        done: Intervention,
        until: datetime | None,
        closes_at: datetime | None,
    ) -> journal.Line:
        reopening = self.values[parameters.REOPENING] * SECOND
        if done.kind == InterventionKind.FAILOVER:
            return journal.Line(listing, CommandKind.FAIL_OVER, {"reopening": reopening})
        if done.kind == InterventionKind.RESUME:
            return journal.Line(
                listing, CommandKind.RESUME, {"cause": MARKET_HALT, "reopening": reopening}
            )
        is_restart = done.kind == InterventionKind.RESTART
        arguments = {
            "cause": MARKET_HALT,
            "until": units.to_micros(until) if until else NEVER,
            "cancel_period": self.values[parameters.RESTART_CANCELLING] * SECOND
            if is_restart
            else 0,
            "reopening": reopening,
            "close_at": units.to_micros(closes_at) if closes_at else 0,
        }
        return journal.Line(listing, CommandKind.HALT, arguments)

    def intervene(self, actor: Actor, **facts: Any) -> tuple[Intervention, list[int]]:
        done = Intervention.objects.create(at=self.now, **facts)
        feed.announce(self.now, f"market.{done.kind}", {"id": done.pk, **facts})
        listings = sessions.unexpired().only("partition", "venue").order_by("pk")
        return done, journal.append(actor, self.lines_for(listings, done))


def join_market_halt(actor: Actor, now: datetime, listing: Listing, *more: Listing) -> list[int]:
    """A book listed during a halt is halted like the others."""
    day = MarketDay(now)
    return journal.append(actor, day.lines_for([listing, *more], day.halt)) if day.halt else []


def _after(model: type[IndexValue | Intervention]) -> Callable[[dict[str, Any]], Outcome]:
    def finish(ticket: dict[str, Any]) -> Outcome:
        done = journal.applied(ticket["commands"])
        return Outcome(model.objects.get(pk=ticket["id"]), pending=not done)

    return finish


def _indices(actor: Actor) -> QuerySet[Instrument]:
    return Instrument.objects.filter(kind=InstrumentKind.INDEX)


class IndexValueInput(Input):
    example = {"instrument": "IBOV"}

    instrument = Reference(Instrument, among=_indices, label=_("index"))
    value = inputs.Price(label=_("value"))


@operation(
    "index.publish",
    _("Feed an index value"),
    allowed=supervisors,
    input=IndexValueInput,
    finish=_after(IndexValue),
)
def index_publish(*, actor: Actor, now: datetime, instrument: Instrument, value: Decimal) -> Ticket:
    """The previous close is that of the last session's prices, or else the last value fed in it."""
    day = MarketDay(now)
    row = IndexValue(
        instrument=instrument,
        at=now,
        value=value,
        previous_close=_previous_close(instrument, day.date),
    )
    commands: list[int] = []
    if instrument.symbol == day.values[INDEX]:
        if row.previous_close is None:
            detail = _("%(symbol)s has no close for the last session. Enter it under prices first.")
            raise Refused(rules.TRD_67, detail % {"symbol": instrument}, field="instrument")
        if facts := _breaker(day, value, row.previous_close):
            row.intervention, commands = day.intervene(actor, **facts)
    row.save()
    feed.announce(now, "index.value", {"instrument": instrument.symbol, "value": value})
    return Ticket({"id": row.pk, "commands": commands}, row)


def _previous_close(index: Instrument, today: date) -> Decimal | None:
    eve = calendars.exchange().shift(today, -1)
    fed = IndexValue.objects.filter(
        instrument=index, at__gte=clock.instant(eve), at__lt=clock.instant(today)
    )
    entered = (
        Price.objects.filter(instrument=index, date=eve).values_list("close", flat=True).first()
    )
    return entered or fed.order_by("pk").values_list("value", flat=True).last()


def _breaker(day: MarketDay, value: Decimal, close: Decimal) -> dict[str, Any] | None:
    level = sum(each.kind == InterventionKind.CIRCUIT_BREAKER for each in day.earlier)
    is_trading = calendars.exchange().is_business_day(day.date) and not day.halt
    if (
        not is_trading
        or level == len(LEVELS)
        or not day.opens <= day.now < day.closes - LAST_STRETCH
    ):
        return None
    fall, minutes = LEVELS[level]
    if (close - value) * 100 < close * day.values[fall]:
        return None
    until = day.now + timedelta(minutes=day.values[minutes])
    is_late = day.now >= day.closes - LAST_HOUR or until > day.closes - LAST_STRETCH
    return {
        "kind": InterventionKind.CIRCUIT_BREAKER,
        "level": level + 1,
        "until": until,
        "closes_at": max(day.closes, until) + LAST_STRETCH if is_late else None,
        "reason": f"{day.values[INDEX]} {decimal_text(close)} → {decimal_text(value)}",
    }


class InterventionInput(Input):
    kind = serializers.ChoiceField(
        [
            (each.value, each.label)
            for each in InterventionKind
            if each != InterventionKind.CIRCUIT_BREAKER
        ],
        label=_("kind"),
    )
    reason = Text(label=_("reason"))
    minutes = Whole(
        required=False,
        min_value=1,
        max_value=480,
        label=_("minutes"),
        help_text=_("Of a suspension; or, in a restart, by which the close is put off."),
    )


@operation(
    "market.intervene",
    _("Halt or reopen the market"),
    allowed=supervisors,
    input=InterventionInput,
    finish=_after(Intervention),
)
def market_intervene(
    *, actor: Actor, now: datetime, kind: str, reason: str, minutes: int = 0
) -> Ticket:
    """A halt of the market ends with the day at the latest."""
    day, length = MarketDay(now), timedelta(minutes=minutes)
    until: datetime | None = now
    closes_at = None
    if kind == InterventionKind.SUSPEND:
        until = now + length if minutes else None
    elif kind == InterventionKind.RESTART and minutes:
        if now < day.closes - LAST_STRETCH:
            detail = _("Only an outage in the last 30 minutes puts off the close.")
            raise Refused(rules.TRD_90, detail, field="minutes")
        closes_at = max(day.closes, now) + length
    elif minutes:
        raise Invalid(_("This kind takes none."), field="minutes")
    if kind == InterventionKind.RESUME and not day.halt:
        raise Conflict(_("The market is not halted."))
    done, commands = day.intervene(
        actor, kind=kind, reason=reason, until=until, closes_at=closes_at
    )
    return Ticket({"id": done.pk, "commands": commands}, done)
