from clearing.custody import queries
from clearing.registry import hooks as registry_hooks

registry_hooks.HAS_POSITION.extend([queries.holds_assets, queries.has_cash])
registry_hooks.USES_SELIC.extend([queries.keeps_bonds, queries.has_cash])
