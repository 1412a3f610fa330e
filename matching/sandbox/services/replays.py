"""Storing an order file, and sending its orders as the clock passes their times."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any

from django.core.files import File
from rest_framework import serializers

from clearing.allocation.domain import capture
from clearing.registry.domain import tickers
from clearing.registry.models import Instrument, InstrumentKind
from clearing.registry.services.instruments import instrument_create
from marketops.access import body_sizes
from marketops.access.actors import Actor, Channel, supervisors
from marketops.access.models import Participant, Role
from marketops.access.services.participants import participant_register
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import reading
from marketops.imports.faults import Faults
from marketops.inputs import Day, Input, find
from marketops.operations import Ticket, operation
from marketops.problems import Conflict, Invalid, Problem
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from matching.domain import timetable
from matching.entry.intake import Intake
from matching.entry.order_inputs import BatchInput
from matching.models import CommandKind, Group
from matching.sandbox.files import order_events
from matching.sandbox.files.order_events import Event
from matching.sandbox.models import Counterparty, Replay, ReplayCommand, ReplayStatus
from matching.sandbox.services import acting
from matching.sandbox.services.counterparties import counterparty_create
from matching.services.listings import listing_create

ROLES = [Role.PNP, Role.MC, Role.AC]
# So that a jump over a long file does not hold it all in memory.
COMMANDS_PER_ROUND = 5000


class ReplayInput(Input):
    file = serializers.FileField(
        max_length=255, label=_("file"), help_text=_("Order events, in the columns of B3's OFER.")
    )
    date = Day(
        source="day",
        required=False,
        label=_("plays on"),
        help_text=_("If left out, the file's own day or, if that has passed, the next session."),
    )


@operation(
    "replay.start",
    _("Replay an order file"),
    allowed=supervisors,
    input=ReplayInput,
    finish=acting.once_caught_up,
)
def replay_start(
    *, actor: Actor, now: datetime, file: "File[Any]", day: date | None = None
) -> Ticket:
    """Adds any books and firms that are missing. Orders whose time has passed go at once."""
    clock.require_sandbox()
    body_sizes.check_file(actor, file.size)
    digest, faults = reading.digest_of(file), Faults()
    assert file.file
    events = order_events.read(file.file, faults)
    day = _day(day, events[0].day, now)
    if Replay.objects.filter(sha256=digest, date=day).exists():
        detail = _("This file was already sent for %(date)s.") % {"date": day}
        raise Conflict(detail, field="file")
    new_firms = list(_add_firms(actor, events, faults))
    entries = _entries(actor, events, day, faults)
    faults.check()
    if not entries:
        raise Invalid(_("The file has no order from before the closing call."), field="file")
    members = Participant.objects.in_bulk({each.member for each in events}, field_name="code")
    # An order id is used once, and the file may be played again on another day.
    suffix = "" if day == events[0].day else f"-{day}"
    commands, at = [], now
    for event, entry in entries:
        at = max(at, clock.instant(day, event.at))
        entry["client_order_id"] = f"{event.number}{suffix}"
        commands.append(ReplayCommand(at=at, participant=members[event.member], entry=entry))
    replay = Replay.objects.create(
        name=reading.name_of(file),
        sha256=digest,
        date=day,
        status=ReplayStatus.PLAYING,
        instruments=sorted({each.symbol for each in events}),
        new_firms=new_firms,
        starts_at=commands[0].at,
        ends_at=at,
        commands=len(commands),
    )
    for command in commands:
        command.replay = replay
    ReplayCommand.objects.bulk_create(commands, batch_size=COMMANDS_PER_ROUND)
    _publish(replay, now)
    return acting.ticket_for(replay)


def _day(asked: date | None, recorded: date, now: datetime) -> date:
    calendar, first = calendars.exchange(), clock.business_date(now)
    is_over = now >= timetable.continuous_hours(Group.CASH, first)[1]
    first = calendar.shift(first, 1) if is_over else calendar.on_or_after(first)
    day = asked or max(calendar.on_or_after(recorded), first)
    if day < first or not calendar.is_business_day(day):
        detail = _("Give a business day from %(date)s on.") % {"date": first}
        raise Invalid(detail, field="date")
    return day


def _add_firms(actor: Actor, events: list[Event], faults: Faults) -> Iterator[str]:
    """They are simulated, so that a trade with one of them settles."""
    known = {each.code: each for each in Participant.objects.all()}
    first_lines = {each.member: each.line for each in reversed(events)}
    for code, line in sorted(first_lines.items()):
        try:
            if code not in known:
                terms = {"code": code, "name": code, "roles": ROLES}
                acting.in_force(participant_register.commit(actor, terms))
                counterparty_create.commit(actor, {"participant": code})
                yield code
            else:
                capture.check_broker(known[code], "Member")
        except Problem as problem:
            faults.add(line, "Member", problem.detail)


def _entries(
    actor: Actor, events: list[Event], day: date, faults: Faults
) -> list[tuple[Event, dict[str, Any]]]:
    by_symbol = defaultdict(list)
    for event in events:
        by_symbol[event.symbol].append(event)
    entries = []
    for symbol, own in by_symbol.items():
        try:
            group = Group(_listed(actor, symbol, own).listing.group)
        except Problem as problem:
            faults.add(own[0].line, "InstrumentSymbol", problem.detail)
            continue
        closes = timetable.continuous_hours(group, day)[1].astimezone(clock.SAO_PAULO)
        latest = time.min
        for event, entry in order_events.orders(own, closes.time()):
            # An event that keeps its priority keeps its old time, but not its old place.
            latest = max(latest, event.at)
            entries.append((event._replace(at=latest), entry))
    return sorted(entries, key=lambda pair: pair[0].at)


def _listed(actor: Actor, symbol: str, events: list[Event]) -> Instrument:
    """A new book has no tunnels, since the file does not give the figures that B3's went by."""
    instrument = _registered(actor, symbol)
    if not hasattr(instrument, "listing"):
        priced = [each for each in events if each.price] or events
        first = next((each for each in priced if each.kind == order_events.TRADE), priced[0])
        terms = {"instrument": symbol, "reference_price": first.price, "tunnels_enabled": False}
        listing_create.commit(actor, terms)
    return Instrument.objects.select_related("listing").get(pk=instrument.pk)


def _registered(actor: Actor, symbol: str) -> Instrument:
    known: Instrument | None = find(Instrument.objects.all(), symbol)
    if known:
        return known
    kind = tickers.kind_of(symbol)
    if kind == InstrumentKind.ODD_LOT:
        _registered(actor, symbol[:-1])
    return instrument_create.commit(actor, {"symbol": symbol, "kind": kind})


def _is_playing(replay: Replay, actor: Actor) -> bool:
    return replay.status == ReplayStatus.PLAYING


@operation(
    "replay.stop", _("Stop the replay"), allowed=supervisors, target="replay", offered=_is_playing
)
def replay_stop(*, actor: Actor, now: datetime, replay: Replay) -> Replay:
    """The orders that it has already sent stay in the books."""
    if not _is_playing(replay, actor):
        raise Conflict(_("This replay has ended."))
    ReplayCommand.objects.filter(replay=replay).delete()
    replay.status = ReplayStatus.STOPPED
    replay.save()
    _publish(replay, now)
    return replay


def _publish(replay: Replay, now: datetime) -> None:
    feed.publish(now, f"replay.{replay.status}", None, {"id": replay.pk})


def play(until: datetime) -> None:
    """Each command bears its own time, so a jump of the clock gives the trades that steps would."""
    now = clock.now_for_writing()
    playing = Replay.objects.filter(status=ReplayStatus.PLAYING).select_for_update(no_key=True)
    replays = {each.pk: each for each in playing.order_by("pk")}
    waiting = ReplayCommand.objects.filter(at__lte=until).order_by("at", "pk")
    due = list(waiting[:COMMANDS_PER_ROUND])
    by_sender = defaultdict(list)
    for command in due:
        by_sender[command.participant_id].append(command)
    senders = Participant.objects.filter(pk__in=by_sender).order_by("pk")
    desks = {each.pk: _Desk(each, by_sender[each.pk], now) for each in senders}
    for command in due:
        replay = replays[command.replay_id]
        try:
            desks[command.participant_id].send(command)
            replay.sent += 1
        except Problem as problem:
            replay.refused, replay.last_refusal = replay.refused + 1, str(problem)
    ReplayCommand.objects.filter(pk__in=sql.among(each.pk for each in due)).delete()
    for replay in replays.values():
        if replay.sent + replay.refused == replay.commands:
            replay.status = ReplayStatus.FINISHED
            _publish(replay, now)
        replay.save()


class _Desk:
    """One member's order entry, kept open while the members' commands interleave."""

    def __init__(self, member: Participant, commands: list[ReplayCommand], now: datetime) -> None:
        actor = Actor("sandbox-replay", Channel.SYSTEM, member)
        firm = Counterparty.objects.filter(participant=member, allocates=True).first()
        entries = [command.entry for command in commands]
        new = [entry for entry in entries if entry["action"] == CommandKind.NEW]
        for entry in new if firm else ():
            entry["account"] = firm and firm.accounts[0]
        read = BatchInput(context={"actor": actor}).validate_commands(entries)
        self.read = dict(zip(commands, read, strict=True))
        names = {entry["client_order_id"] for entry in entries}
        self.intake = Intake(actor, now, member.pk, names, new_count=len(new))

    def send(self, command: ReplayCommand) -> None:
        if isinstance(read := self.read[command], Problem):
            raise read
        getattr(self.intake, read[0])(**read[1])
        self.intake.commit(at=command.at)
