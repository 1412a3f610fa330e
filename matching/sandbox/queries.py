from marketops.access.scopes import house_only, scope
from matching.sandbox.models import Counterparty, Replay, Scenario, ScenarioEvent

# A broker that rehearses learns of the other firms only what the market shows it.
for model in (Counterparty, Replay, Scenario, ScenarioEvent):
    scope(model, house_only)
