from clearing.custody import queries
from clearing.registry import hooks as registry_hooks

registry_hooks.HAS_POSITION.append(queries.holds_assets)
