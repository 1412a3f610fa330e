"""The event feed. Events are written by the transaction that causes them.

Ids are drawn before a commit, so a reader that followed them would skip a transaction that commits
late. Cursors are assigned after the commit instead, by one process at a time.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone

from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.db import bulk_json, locks, sql, wakeups
from marketops.money import decimal_text
from marketops.records.models import EventPacket
from marketops.web import attempts

CHANNEL = "feed"
PACKET_SIZE_MAX = 250
PACKETS_PER_READ = 20
NOTIFY_BYTES_MAX = 7999


class Event(NamedTuple):
    kind: str
    participant_id: int | None  # None addresses the house alone
    data: Mapping[str, Any]
    connection_id: int | None = None  # may read it even if it is for order entry only


def publish(now: datetime, kind: str, participant_id: int | None, data: Mapping[str, Any]) -> None:
    publish_all(now, [Event(kind, participant_id, data)])


def publish_to(
    now: datetime, kind: str, readers: Iterable[int | None], data: Mapping[str, Any]
) -> None:
    publish_all(now, [Event(kind, reader, data) for reader in dict.fromkeys(readers)])


def publish_selected(now: datetime, kind: str, statement: str, parameters: sql.Parameters) -> int:
    """One event for each row, to its `reader`; the other columns are the data."""
    count = 0
    for rows in sql.named_batches(statement, parameters):
        publish_all(now, [Event(kind, row.pop("reader"), row) for row in rows])
        count += len(rows)
    return count


def announce(now: datetime, kind: str, data: Mapping[str, Any]) -> None:
    """Publish an event to every participant."""
    publish_all(now, [Event(kind, None, data)], public=True)


def publish_all(now: datetime, events: Iterable[Event], *, public: bool = False) -> None:
    by_reader: dict[tuple[int | None, int | None], list[Any]] = defaultdict(list)
    for kind, participant_id, data, connection_id in events:
        by_reader[participant_id, connection_id].append((kind, data))
    packets: list[Any] = []
    for reader, items in by_reader.items():
        for start in range(0, len(items), PACKET_SIZE_MAX):
            part = items[start : start + PACKET_SIZE_MAX]
            text = bulk_json.dumps(part, _as_text, words_times=True)
            packets += [*reader, public, now, len(part), text]
    if packets:
        values = ", ".join(["(%s, %s, %s, %s, %s, %s)"] * (len(packets) // 6))
        sql.execute(
            "INSERT INTO records_eventpacket (participant_id, connection_id, public, at, size, "
            "events)"
            f" VALUES {values}; NOTIFY {CHANNEL}, %s",
            [*packets, "" if public else _audience(by_reader)],
        )


def _audience(readers: Iterable[tuple[int | None, int | None]]) -> str:
    """Whose long polls to wake. With no name, everyone's are woken."""
    names = {name for ids in readers for name in (f"p{ids[0]}", f"c{ids[1]}")}
    text = " ".join(sorted(names))
    return text if len(text) <= NOTIFY_BYTES_MAX else ""


def _reader(actor: Actor) -> str | None:
    """The name under which this caller's long polls are woken. The house reads all events."""
    if actor.participant is None:
        return None
    return f"c{actor.confined_to.pk}" if actor.confined_to else f"p{actor.participant.pk}"


def number_committed() -> None:
    if not EventPacket.objects.filter(last_cursor=None).exists():
        return
    with transaction.atomic():
        locks.hold(locks.Lock.FEED)
        sql.execute("""
            UPDATE records_eventpacket packet
            SET last_cursor = fresh.offset_end
                + (SELECT coalesce(max(last_cursor), 0) FROM records_eventpacket)
            FROM (SELECT id, sum(size) OVER (ORDER BY id) AS offset_end
                  FROM records_eventpacket WHERE last_cursor IS NULL) fresh
            WHERE packet.id = fresh.id
        """)


def read(actor: Actor, after: int, limit: int) -> list[dict[str, Any]]:
    number_committed()
    packets = visible(EventPacket, actor).select_related("participant").order_by("last_cursor")
    events: list[dict[str, Any]] = []
    while len(events) < limit:
        found = list(packets.filter(last_cursor__gt=after)[:PACKETS_PER_READ])
        events += [event for packet in found for event in _unpack(packet) if event["id"] > after]
        if len(found) < PACKETS_PER_READ:
            break
        after = events[-1]["id"]
    return events[:limit]


def read_or_wait(actor: Actor, after: int, limit: int, seconds: float) -> list[dict[str, Any]]:
    """Under the ASGI front it returns at once, and the front runs it again when there is news."""
    events = read(actor, after, limit)
    if events or not seconds:
        return events
    if attempt := attempts.current.get():
        attempt.poll = attempts.Poll(actor.participant_id, _reader(actor), seconds)
        return events
    with wakeups.seat("feed", actor.participant_id or "house") as seated:
        if seated:
            wakeups.wait_until(lambda: bool(read(actor, after, 1)), CHANNEL, seconds)
    return read(actor, after, limit)


def has_news(actor: Actor, after: int) -> bool:
    """Looks only at events that already have their cursors."""
    return visible(EventPacket, actor).filter(last_cursor__gt=after).exists()


def newest_cursor() -> int:
    """The last one given. Events of the last second or so may be still to get theirs."""
    return int(sql.value("SELECT coalesce(max(last_cursor), 0) FROM records_eventpacket"))


def latest(actor: Actor, limit: int) -> list[dict[str, Any]]:
    """The newest events first."""
    number_committed()
    numbered = visible(EventPacket, actor).exclude(last_cursor=None).select_related("participant")
    packets = numbered.order_by("-last_cursor")[:limit]
    return [event for packet in packets for event in reversed(_unpack(packet))][:limit]


def _unpack(packet: EventPacket) -> list[dict[str, Any]]:
    first = (packet.last_cursor or 0) - packet.size + 1
    participant = packet.participant.code if packet.participant else None
    return [
        {"id": cursor, "kind": kind, "at": packet.at, "participant": participant, "data": data}
        for cursor, (kind, data) in enumerate(packet.events, first)
    ]


def _as_text(value: object) -> str:
    if isinstance(value, Decimal):
        return decimal_text(value)
    if isinstance(value, datetime):
        return _local_time(value)
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"an event cannot hold {type(value).__name__}")


# When thousands of books change phase together, their events all hold the same few instants.
@lru_cache(maxsize=64)
def _local_time(instant: datetime) -> str:
    return timezone.localtime(instant, timezone.get_default_timezone()).isoformat()
