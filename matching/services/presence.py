"""Cancel on disconnect. Over REST, a connection is gone when it logs out or falls silent."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models.functions import Now

from marketops.access.actors import SYSTEM, Actor
from marketops.access.models import Connection, Role
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import Outcome, Ticket, operation
from marketops.records import feed
from marketops.timekeeping import clock
from matching.domain import journal
from matching.entry.gate import keep_alive, settings_of
from matching.models import Command, CommandKind, Disconnection, Order, TradingConnection
from matching.services.mass_cancels import cancel_many

RULE = "TRD-83"


def trading_systems(actor: Actor) -> bool:
    return bool(actor.connection and actor.participant and actor.participant.has_role(Role.PNP))


def _lock(connection: Connection | None) -> TradingConnection:
    assert connection
    assert connection.participant_id
    locks.hold(locks.Lock.ORDER_ENTRY, connection.participant_id)
    return settings_of(connection)


@operation(
    "connection.heartbeat",
    _("Heartbeat"),
    allowed=trading_systems,
    journalled=True,
    order_entry=True,
)
def connection_heartbeat(*, actor: Actor, now: datetime) -> list[Order]:
    """Answers, once, with the orders that were cancelled while the connection was away."""
    settings = _lock(actor.connection)
    missed = []
    if since := settings.disconnected_at:
        own = Order.objects.filter(participant=actor.participant, connection=actor.connection)
        missed = list(own.filter(rule=RULE, updated_at__gte=since).order_by("pk"))
        pending = Command.objects.filter(sequence=None, kind=CommandKind.CANCEL_MANY)
        settings.disconnected_at = since if pending.exists() else None
    keep_alive(settings, clock.wall_now())
    settings.save(update_fields=["cancel_at", "disconnected_at"])
    return missed


def _after_logout(commands: list[int]) -> Outcome:
    return Outcome([], pending=not journal.applied(commands))


@operation(
    "connection.logout",
    _("Log out"),
    allowed=trading_systems,
    finish=_after_logout,
    order_entry=True,
)
def connection_logout(*, actor: Actor, now: datetime) -> Ticket:
    """The token stays valid: its next heartbeat or order is a reconnection."""
    settings = _lock(actor.connection)
    cancels = settings.cancel_on_disconnect in (Disconnection.VOLUNTARY, Disconnection.BOTH)
    settings.cancel_at = (
        clock.wall_now() + timedelta(milliseconds=settings.grace_ms) if cancels else None
    )
    settings.save(update_fields=["cancel_at"])
    return Ticket(_disconnect(settings, now) if cancels and not settings.grace_ms else [], settings)


def cancel_for_the_disconnected() -> None:
    overdue = TradingConnection.objects.filter(cancel_at__lte=Now())
    for candidate in overdue.select_related("connection"):
        with transaction.atomic():
            now = clock.now_for_writing()
            settings = _lock(candidate.connection)
            if settings.cancel_at and settings.cancel_at <= clock.wall_now():
                _disconnect(settings, now)


def _disconnect(settings: TradingConnection, now: datetime) -> list[int]:
    connection = settings.connection
    settings.cancel_at, settings.disconnected_at = None, settings.disconnected_at or now
    settings.save(update_fields=["cancel_at", "disconnected_at"])
    event = feed.Event(
        "connection.disconnected", connection.participant_id, {"id": connection.pk}, connection.pk
    )
    feed.publish_all(now, [event])
    orders = Order.objects.filter(participant=connection.participant_id, connection=connection)
    return cancel_many(SYSTEM, orders, rule=RULE, where={"connection": [connection.pk]})
