from marketops.timekeeping import hooks as timekeeping_hooks
from matching.sandbox.services import scenarios

timekeeping_hooks.scenario_asked.connect(scenarios.start_from)
