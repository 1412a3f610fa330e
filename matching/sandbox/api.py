from marketops.api.resources import Resource
from marketops.api.worded import Translated
from marketops.i18n.messages import gettext_lazy as _
from matching.sandbox.models import Counterparty, Replay, Scenario, ScenarioEvent
from matching.sandbox.services import counterparties as firms
from matching.sandbox.services.replays import replay_start, replay_stop
from matching.sandbox.services.scenarios import scenario_load

LAST_REFUSAL = {"last_refusal": Translated(label=_("last refusal"))}

counterparties = Resource(
    "counterparties",
    Counterparty,
    [
        *("participant", "quotes", "answers", "delivers", "pays", "takes", "allocates", "lends"),
        *("accounts", "seed", "lending_rate", "late_minutes", "turn_seconds", "reaction_seconds"),
        *("last_refusal", "refused_at"),
    ],
    declared=LAST_REFUSAL,
    named_by="participant",
    create=firms.counterparty_create,
    update=firms.counterparty_change,
    actions=[firms.counterparty_turn],
    sandbox_only=True,
)
replays = Resource(
    "replays",
    Replay,
    [
        *("id", "name", "date", "status", "instruments", "new_firms", "starts_at", "ends_at"),
        *("commands", "sent", "refused", "last_refusal"),
    ],
    declared=LAST_REFUSAL,
    create=replay_start,
    actions=[replay_stop],
    sandbox_only=True,
)
scenarios = Resource(
    "scenarios", Scenario, ["id", "title", "starts_at"], create=scenario_load, sandbox_only=True
)
scenario_events = Resource(
    "scenario-events",
    ScenarioEvent,
    ["id", "scenario", "line", "at", "route", "participant", "body", "status", "detail"],
    declared={"detail": Translated(label=_("cause"))},
    sandbox_only=True,
)
