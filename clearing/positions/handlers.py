from clearing.custody import hooks as custody_hooks
from clearing.positions import deadlines, queries
from clearing.positions.domain import closures, margin_calls, projection
from clearing.registry import hooks as registry_hooks
from marketops.timekeeping import hooks as timekeeping_hooks

timekeeping_hooks.resuming.connect(deadlines.move_transfers)
registry_hooks.HAS_POSITION.append(queries.has_any)
registry_hooks.HAS_OPTIONS.append(queries.has_options)
custody_hooks.REFRESHERS.append(projection.project_contracts)
custody_hooks.COLLATERAL_GUARDS.append(margin_calls.guard_collateral)
custody_hooks.delivery_starting.connect(closures.carry_out)
custody_hooks.balances_closing.connect(margin_calls.freeze)
custody_hooks.day_settled.connect(projection.close_settled)
custody_hooks.day_settled.connect(margin_calls.take_payment)
