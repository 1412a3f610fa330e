"""The sandbox acts only here, at instants of the market clock, so a day can be repeated."""

from datetime import datetime

from marketops.db import compiled_queries, sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping.sweep import deadline
from matching.sandbox.files.scenario_text import LINES_MAX
from matching.sandbox.models import Counterparty, QuotedBook, ReplayCommand, ScenarioEvent
from matching.sandbox.services import back_office, replays, scenarios, turns

# When each firm will react to the oldest event of its own that it has not read.
REACTIONS = """
    SELECT firm.id, news.at + reaction_seconds * interval '1 second' AS due_at
    FROM sandbox_counterparty firm, LATERAL (
        SELECT min(at) AS at FROM records_eventpacket
        WHERE participant_id = firm.participant_id AND id > read_through
          AND (last_cursor > firm.cursor OR last_cursor IS NULL)) news
"""

deadline(
    "sandbox.scenario",
    _("A scenario's event is sent"),
    compiled_queries.least(
        lambda: ScenarioEvent.objects.filter(status__in=scenarios.UNFINISHED), "at"
    ),
    rounds=2 * LINES_MAX,
    reads_books=True,
)(scenarios.send_next)

deadline(
    "sandbox.replay",
    _("A replay's orders are sent"),
    compiled_queries.least(ReplayCommand.objects.all, "at"),
    gathers=True,
    routine=True,
)(replays.play)

deadline(
    "sandbox.turn",
    _("Simulated firms quote and trade"),
    compiled_queries.least(QuotedBook.objects.all, "next_at"),
    routine=True,
    reads_books=True,
)(turns.take_due)


@deadline(
    "sandbox.routine",
    _("Simulated firms prepare to settle"),
    compiled_queries.least(Counterparty.objects.all, "routine_at"),
    routine=True,
)
def run_routines(now: datetime) -> None:
    back_office.run_routine(back_office.locked(routine_at__lte=now), now)


@deadline(
    "sandbox.news",
    _("Simulated firms answer and allocate"),
    compiled_queries.value(f"SELECT min(due_at) FROM ({REACTIONS}) each"),
    routine=True,
)
def react(now: datetime) -> None:
    due = sql.column(f"SELECT id FROM ({REACTIONS}) each WHERE due_at <= %s", [now])
    for firm in back_office.locked(pk__in=due):
        back_office.react(firm)
