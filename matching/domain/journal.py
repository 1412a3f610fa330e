"""Everything that a book depends on is committed here first, and applied later by the loop."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from marketops.access.actors import SYSTEM, Actor
from marketops.db import sql, wakeups
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Unavailable
from marketops.timekeeping import clock
from marketops.web import attempts
from matching.domain.refusals import as_problem
from matching.engine import session
from matching.models import Command, CommandKind, Listing, TradingConnection

SUBMITTED = "journal_submitted"
APPLIED = "journal_applied"
ANSWER_SECONDS, ANSWER_SECONDS_MIN = 5, 0.1

# The sender location of what the venue itself puts in a book.
VENUE_LOCATION = "EXCB3SAF"

APPEND = Prepared("""
    INSERT INTO matching_command (listing_id, partition, kind, order_id, arguments, not_before,
        participant_id, connection_id, actor, source_ip, sender_location, at)
    SELECT *, %(participant)s, %(connection)s, %(actor)s, %(address)s, %(location)s, %(at)s
    FROM json_to_recordset(%(lines)s) AS line (listing bigint, partition int, kind text,
        "order" bigint, arguments jsonb, not_before timestamptz)
    RETURNING id
""")
TICK_DUE = Prepared("""
    WITH due AS (
        UPDATE matching_listing SET due_at = NULL
        WHERE id IN (SELECT id FROM matching_listing WHERE due_at <= %s
                     ORDER BY id FOR NO KEY UPDATE)
        RETURNING id, partition)
    INSERT INTO matching_command (listing_id, partition, kind, arguments, actor, sender_location)
    SELECT id, partition, %s, '{}', %s, %s FROM due ORDER BY id
""")
ALL_APPLIED = Prepared("""
    SELECT NOT EXISTS (SELECT FROM matching_command
                       WHERE sequence IS NULL AND id = ANY(%s::bigint[]))
""")
LAST_PENDING = Prepared("SELECT max(id) FROM matching_command WHERE sequence IS NULL")
FIRST_PENDING = Prepared("SELECT min(id) FROM matching_command WHERE sequence IS NULL AND id <= %s")

LOOP_SILENCE_SECONDS = 20
# Causes of a halt.
SUSPENSION, WITH_ITS_ASSET = "suspension", session.WITH_ITS_ASSET
NEW_SERIES = "new_series"


class Line(NamedTuple):
    listing: Listing
    kind: CommandKind
    arguments: Mapping[str, Any]
    order_id: int | None = None
    not_before: datetime | None = None


def append(
    actor: Actor,
    lines: Sequence[Line],
    through: TradingConnection | None = None,
    *,
    at: datetime | None = None,
) -> list[int]:
    """The commands' ids, in the order given, which is the order in which they will run.

    A replay gives `at`, the past instant at which the books are to take them.
    """
    if not lines:
        return []
    rows = (
        {
            "listing": listing.pk,
            "partition": listing.partition,
            "kind": kind,
            "order": order_id,
            "arguments": arguments,
            "not_before": not_before,
        }
        for listing, kind, arguments, order_id, not_before in lines
    )
    connection = through.connection if through else actor.connection
    location = VENUE_LOCATION if actor.is_house else None
    sender = {
        "participant": actor.participant_id,
        "connection": connection and connection.pk,
        "address": actor.address,
        "location": through.sender_location if through else location,
        "actor": actor.name,
        "at": at,
    }
    wakeups.notify(SUBMITTED)
    return sorted(key for (key,) in sql.rows(APPEND, {**sender, "lines": sql.records(rows)}))


def tick_due(now: datetime) -> None:
    """Sends an empty command to each book that has something due. Often that is every book."""
    wakeups.notify(SUBMITTED)
    sql.execute(TICK_DUE, [now, CommandKind.TICK.value, SYSTEM.name, VENUE_LOCATION])


def wait_for(ids: Sequence[int]) -> None:
    """Wait a few seconds for the loop to apply the commands. It goes on if we stop waiting."""
    # Time already spent queueing counts, or a silent loop would time out the requests behind.
    seconds = max(ANSWER_SECONDS - attempts.waited(), ANSWER_SECONDS_MIN)
    with wakeups.seat("orders") as seated:
        if seated and ids:
            wakeups.wait_until(partial(_are_applied, ids), APPLIED, seconds)


def applied(ids: Sequence[int]) -> bool:
    """Wait, and say whether the commands have run. Raises the refusal of the first, if any."""
    wait_for(ids)
    commands = list(
        Command.objects.filter(pk__in=sql.among(ids)).order_by("pk").only("sequence", "refusal")
    )
    if commands and commands[0].refusal:
        raise as_problem(commands[0].refusal)
    return all(command.sequence for command in commands)


def drain(seconds: float) -> bool:
    """Wait for all that is pending now. False if the loop applied nothing for that long."""
    last = sql.value(LAST_PENDING)
    while last and (first := sql.value(FIRST_PENDING, [last])):
        if not wakeups.wait_until(partial(_are_applied, [first]), APPLIED, seconds):
            return False
    return True


def _are_applied(ids: Sequence[int]) -> bool:
    return bool(sql.value(ALL_APPLIED, [sql.array(ids)]))


def purge(actor: Actor, listings: Iterable[Listing], rule: str, **whose: int) -> list[int]:
    lines = [Line(each, CommandKind.PURGE, {"rule": rule, **whose}) for each in listings]
    return append(actor, lines)


def wait_for_loop() -> None:
    if not drain(LOOP_SILENCE_SECONDS):
        detail = _("The matching loop is not answering, so the clock stopped at %(now)s.")
        raise Unavailable(detail % {"now": clock.as_text(clock.now())})
