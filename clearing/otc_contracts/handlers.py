from clearing.allocation import hooks as allocation_hooks
from clearing.otc_contracts import queries
from clearing.otc_contracts.domain import flows, registration
from clearing.positions import hooks as positions_hooks
from clearing.registry import hooks as registry_hooks
from clearing.settlement import hooks as settlement_hooks
from marketops.dayend import hooks as day_end_hooks

day_end_hooks.CLOSING_TIMES.append(registration.CLOSES)
registry_hooks.HAS_POSITION.append(queries.has_contracts)
positions_hooks.OTHER_EXPOSURES.append(queries.EXPOSURES)
allocation_hooks.correction_asked.connect(registration.refuse_correction)
settlement_hooks.postponed.connect(flows.postpone)
