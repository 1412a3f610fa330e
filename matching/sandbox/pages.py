from marketops.access.actors import supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from matching.sandbox import api

counterparties = Pages(
    api.counterparties,
    ["participant", "answers", "delivers", "pays", "last_refusal", "quotes"],
    section=Section.SANDBOX,
    position=20,
    intro=_(
        "The sandbox trades, answers and settles for these firms, as well or badly as you set."
    ),
    empty=_("None yet. Register a participant, and then have the sandbox play it."),
    filters=["answers"],
    allowed=supervisors,
)
replays = Pages(
    api.replays,
    ["id", "name", "instruments", "starts_at", "ends_at", "commands", "sent", "status"],
    section=Section.SANDBOX,
    position=30,
    intro=_("A real day's orders enter the books as the clock passes their times."),
    filters=["status"],
    allowed=supervisors,
    live=True,
)
scenarios = Pages(
    api.scenarios,
    ["id", "title", "starts_at"],
    section=Section.SANDBOX,
    position=40,
    intro=_("A scenario is a short file that declares a market, and what happens to it."),
    allowed=supervisors,
)
scenario_events = Pages(
    api.scenario_events,
    ["id", "scenario", "at", "route", "participant", "status", "detail"],
    ordering=["at", "id"],
    filters=["status"],
    allowed=supervisors,
    panel_rows=50,
)
scenarios.link_to(scenario_events)
scenario_events.show_on(scenarios, lambda scenario: {"scenario": scenario.pk})
