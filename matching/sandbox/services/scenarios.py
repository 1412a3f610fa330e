"""Loading a scenario, whole or not at all, and sending its timed events."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import F
from rest_framework import serializers

from clearing.registry.models import Instrument
from marketops.access import body_sizes
from marketops.access.actors import COMMAND_LINE, Actor, supervisors
from marketops.access.models import Participant
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.faults import BadRows, Faults
from marketops.inputs import Input, Instant, Reference, Text
from marketops.operations import Ticket, operation
from marketops.problems import WHOLE_INPUT, Conflict, Invalid, Problem
from marketops.records import feed
from marketops.timekeeping import clock
from marketops.timekeeping.models import Clock, DeadlineRun
from matching.sandbox.files import scenario_text
from matching.sandbox.files.scenario_text import SHIPPED, Entry
from matching.sandbox.models import EventStatus, Scenario, ScenarioEvent
from matching.sandbox.services import acting, sections

UNFINISHED = (EventStatus.WAITING, EventStatus.RUNNING)


class ScenarioInput(Input):
    example = {"name": "plain-day"}

    name = serializers.ChoiceField(
        [*SHIPPED.items()], required=False, label=_("a shipped scenario")
    )
    file = serializers.FileField(required=False, max_length=255, label=_("or your own file"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs) != 1:
            raise serializers.ValidationError({"name": _("Give either a name or a file.")})
        return attrs


class Heading(Input):
    scenario = Text()
    clock = Instant()


class Timing(Input):
    at = Instant(required=False)
    do = Text()
    firm = Reference(Participant, required=False)


@operation(
    "scenario.load",
    _("Load a scenario"),
    allowed=supervisors,
    input=ScenarioInput,
    finish=acting.once_caught_up,
)
def scenario_load(
    *, actor: Actor, now: datetime, name: str = "", file: "File[Any] | None" = None
) -> Ticket:
    """An empty sandbox takes the scenario's clock. Any other must stand on its first day."""
    clock.require_sandbox()
    if file:
        body_sizes.check_file(actor, file.size)
    with file.open() if file else scenario_text.shipped(name) as content:
        text = scenario_text.read(getattr(content, "file", content))
    faults = Faults()
    with _noting(text, faults):
        fields = text.fields
        heading = sections.take(Heading, fields)
        for unknown in sorted(fields.keys() - {*sections.SECTIONS, "events"}):
            detail = _("A scenario has no such section. Give one of: %(names)s.")
            names = ", ".join([*sections.SECTIONS, "events"])
            raise Invalid(detail % {"names": names}, field=unknown)
        now = _set_clock(heading["clock"], now)
    faults.check()
    scenario = Scenario.objects.create(title=heading["scenario"], starts_at=now)
    for section, declare in sections.SECTIONS.items():
        for entry in text.entries(section):
            with _noting(entry, faults):
                declare(entry.fields)
        # Later sections would only repeat that what they name is missing.
        faults.check()
    _store_events(scenario, text.entries("events"), faults)
    feed.publish(now, "scenario.loaded", None, {"id": scenario.pk})
    return acting.ticket_for(scenario)


def start_from(*, source: str, **signal: Any) -> None:
    if source in SHIPPED:
        scenario_load.commit(COMMAND_LINE, {"name": source})
        return
    try:
        content = Path(source).open("rb")  # noqa: SIM115
    except OSError as error:
        detail = f"cannot read {source}: {error.strerror}; shipped scenarios: {', '.join(SHIPPED)}"
        raise Invalid(detail) from error
    with content:
        scenario_load.commit(COMMAND_LINE, {"file": File(content, Path(source).name)})


@contextmanager
def _noting(entry: Entry, faults: Faults) -> Iterator[None]:
    """A refusal undoes the entry, and becomes a fault on the line of the field that it names."""
    try:
        with transaction.atomic():
            yield
    except BadRows:
        raise
    except Problem as problem:
        rule = problem.rule.id if problem.rule else ""
        for path, causes in (problem.errors or {WHOLE_INPUT: [problem.detail]}).items():
            name = None if path == WHOLE_INPUT else path.partition(".")[0]
            faults.add(entry.line_of(name), name, " ".join(causes), rule)


def _set_clock(wanted: datetime, now: datetime) -> datetime:
    if not any(model.objects.exists() for model in (Participant, Instrument, DeadlineRun)):
        locks.hold(locks.Lock.CLOCK)
        times = {"started_at": wanted, "market_time": wanted, "wall_time": clock.wall_now()}
        Clock.objects.update(**times, running=False, rewinds=F("rewinds") + 1)
        return wanted
    if clock.business_date(wanted) != clock.business_date(now):
        detail = _("This sandbox is in use, and its clock stands on another day: %(now)s.")
        raise Conflict(detail % {"now": clock.as_text(now)}, field="clock")
    return now


def _store_events(scenario: Scenario, entries: list[Entry], faults: Faults) -> None:
    timed = []
    for entry in entries:
        with _noting(entry, faults):
            body = entry.fields
            timing = sections.take(Timing, body)
            route, firm = timing["do"], timing.get("firm")
            if "at" not in timing:
                sections.send(route, body, firm, entry.line)
                continue
            if timing["at"] < scenario.starts_at:
                detail = _("The clock only moves forward, and it already shows %(now)s.")
                raise Invalid(detail % {"now": clock.as_text(scenario.starts_at)}, field="at")
            terms = {"at": timing["at"], "route": route, "participant": firm, "body": body}
            timed.append((entry, ScenarioEvent(scenario=scenario, line=entry.line, **terms)))
    timed.sort(key=lambda pair: pair[1].at)
    with transaction.atomic():
        for entry, event in timed:
            with _noting(entry, faults):
                _rehearse(event)
        transaction.set_rollback(True)
    faults.check()
    ScenarioEvent.objects.bulk_create(event for _entry, event in timed)


def _rehearse(event: ScenarioEvent) -> None:
    """Checks its route and fields. It is also tried, since a later event may name what it makes."""
    actor = sections.sender(event.participant, event.line)
    operation, target = sections.request_to(event.route, actor)
    operation.authorise(actor)
    operation.read(actor, event.body)
    # Whether the rules allow it can be known only at its own time.
    with suppress(Problem):
        operation.commit(actor, event.body, target)


def send_next(now: datetime) -> None:
    """One step of one event, so that the books have taken it before the next."""
    due = ScenarioEvent.objects.filter(status__in=UNFINISHED, at__lte=now)
    if (event := due.order_by("at", "pk").first()) is None:
        return
    actor = sections.sender(event.participant, event.line)
    try:
        operation, target = sections.request_to(event.route, actor)
        # The sweep is already doing what that other finish would ask of it.
        finish = None if operation.finish is acting.once_caught_up else operation.finish
        if finish and event.status == EventStatus.RUNNING:
            finish(event.ticket)
        elif isinstance(result := operation.commit(actor, event.body, target), Ticket) and finish:
            event.status, event.ticket = EventStatus.RUNNING, result.value
            event.save()
            return
        event.status = EventStatus.DONE
    except Problem as problem:
        event.status, event.detail = EventStatus.REJECTED, str(problem)
    event.save()
    feed.publish(now, f"scenario_event.{event.status}", None, {"id": event.pk})
