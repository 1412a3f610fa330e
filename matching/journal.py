"""Everything that a book depends on is committed here first, and applied later by the loop."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from marketops import sql, wakeups
from marketops.access.actors import Actor
from matching.models import Command, CommandKind, Listing

SUBMITTED = "journal_submitted"
APPLIED = "journal_applied"
ANSWER_SECONDS = 5

APPEND = """
    INSERT INTO matching_command (listing_id, partition, kind, order_id, arguments, participant_id,
        connection_id, actor)
    SELECT *, %(participant)s, %(connection)s, %(actor)s
    FROM json_to_recordset(%(lines)s)
        AS line (listing bigint, partition int, kind text, "order" bigint, arguments jsonb)
    RETURNING id
"""


class Line(NamedTuple):
    listing: Listing
    kind: CommandKind
    arguments: Mapping[str, Any]
    order_id: int | None = None


def append(actor: Actor, lines: Sequence[Line]) -> list[int]:
    """The commands' ids, in the order given, which is the order in which they will run."""
    if not lines:
        return []
    rows = (
        {
            "listing": listing.pk,
            "partition": listing.partition,
            "kind": kind,
            "order": order_id,
            "arguments": arguments,
        }
        for listing, kind, arguments, order_id in lines
    )
    sender = {
        "participant": actor.participant_id,
        "connection": actor.connection and actor.connection.pk,
        "actor": actor.name,
    }
    wakeups.notify(SUBMITTED)
    return sorted(key for (key,) in sql.rows(APPEND, {**sender, "lines": sql.records(rows)}))


def wait_for(ids: Sequence[int]) -> None:
    """Wait a few seconds for the loop to apply the commands. It goes on if we stop waiting."""
    statement = """
        SELECT NOT EXISTS (SELECT FROM matching_command
                           WHERE sequence IS NULL AND id = ANY(%s::bigint[]))
    """
    with wakeups.seat("orders") as seated:
        if seated and ids:
            wakeups.wait_until(
                lambda: bool(sql.value(statement, [sql.array(ids)])), APPLIED, ANSWER_SECONDS
            )


def drain(seconds: float) -> bool:
    """Wait for all that is pending now. False if the loop applied nothing for that long."""
    pending = Command.objects.filter(sequence=None).order_by("id").values_list("id", flat=True)
    last = pending.last()
    while last and (first := pending.filter(id__lte=last).first()):
        if not wakeups.wait_until(lambda: not pending.filter(id=first).exists(), APPLIED, seconds):
            return False
    return True
