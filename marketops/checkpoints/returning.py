"""Returning the market to a checkpoint, in one transaction, while everything else keeps running."""

from django.db import transaction

from marketops.access.actors import Actor
from marketops.checkpoints import tables
from marketops.checkpoints.models import Checkpoint, CheckpointStatus
from marketops.db import locks, sql
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict
from marketops.records import audit, feed
from marketops.records.models import EventPacket
from marketops.timekeeping import clock
from marketops.timekeeping.models import Clock
from marketops.webhooks.models import Webhook

# Requests and the matching loop hold the first. Readers that bring rows up to date hold the others.
WRITERS = (Lock.CLOCK, Lock.POSITIONS, Lock.NETTING, Lock.WATCH, Lock.FEED)
# A cursor is never given twice, so the events in both histories are those before they part.
LAST_SHARED_CURSOR = """
    SELECT coalesce(max(last_cursor), 0) FROM records_eventpacket
    WHERE last_cursor = ANY(%s::bigint[])
"""


def check(checkpoint: Checkpoint) -> None:
    if checkpoint.status != CheckpointStatus.SAVED:
        raise Conflict(_("This checkpoint was discarded."))
    if not tables.fits(checkpoint.pk):
        raise Conflict(_("The tables were migrated by hand after this checkpoint was saved."))


def restore(checkpoint: Checkpoint, actor: Actor) -> None:
    # Holding the first makes a move of the clock give the second up.
    with locks.owning(Lock.RESTORE), locks.owning(Lock.SWEEP), transaction.atomic():
        for lock in WRITERS:
            locks.hold(lock)
        checkpoint.refresh_from_db()
        check(checkpoint)
        left, rewinds = clock.now(), Clock.objects.get().rewinds
        cursors = sql.value("SELECT array_agg(last_cursor)::text FROM records_eventpacket")
        last_given = feed.newest_cursor()
        tables.put_back(checkpoint.pk)
        Clock.objects.update(
            market_time=checkpoint.at, wall_time=clock.wall_now(), rewinds=rewinds + 1
        )
        news = {"name": checkpoint.name, "rewound_from": left}
        news["stands_until"] = str(sql.value(LAST_SHARED_CURSOR, [cursors]))
        feed.announce(checkpoint.at, "checkpoint.restored", news)
        # Above every cursor ever given, so that each reader meets it, wherever that one is.
        notice = EventPacket.objects.latest("pk")
        EventPacket.objects.filter(pk=notice.pk).update(last_cursor=last_given + 1)
        # A message that is being retried may hold events that are gone.
        Webhook.objects.exclude(message_id=None).update(message_id=None, message_cursor=None)
        audit.record(
            actor=actor,
            now=checkpoint.at,
            action="checkpoint.restored",
            subject=checkpoint,
            data=news,
        )
