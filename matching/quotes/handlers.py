from clearing.registry import hooks as registry_hooks
from marketops.parameters import hooks as parameters_hooks
from matching import hooks
from matching.quotes import queries, services

hooks.DAY_VALUES.append(queries.DAY_VALUE)
parameters_hooks.CONSISTENCY_CHECKS.append(services.check_bounds)
registry_hooks.investor_erasing.connect(services.check_none_of_investor)
