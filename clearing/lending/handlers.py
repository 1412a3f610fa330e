from clearing.allocation import hooks as allocation_hooks
from clearing.custody import hooks as custody_hooks
from clearing.lending import deadlines, queries
from clearing.lending.domain import (
    allocation_checks,
    bond_fees,
    electronic_trades,
    modalities,
    position_kinds,
    returns,
    true_ups,
)
from clearing.positions import hooks as positions_hooks
from clearing.positions.domain.kinds import KINDS
from clearing.positions.models import PositionKind
from clearing.registry import hooks as registry_hooks
from marketops.dayend import hooks as day_end_hooks
from marketops.timekeeping import hooks as timekeeping_hooks

timekeeping_hooks.resuming.connect(deadlines.move_picks)
day_end_hooks.CLOSING_TIMES.extend([*modalities.USUAL_GRID, *modalities.BOND_GRID])
registry_hooks.HAS_POSITION.append(queries.has_offers)
registry_hooks.USES_SELIC.append(queries.has_bond_business)
registry_hooks.bond_registered.connect(bond_fees.add_usual)
registry_hooks.rate_entered.connect(true_ups.follow_index)
custody_hooks.day_settled.connect(electronic_trades.receive_cover)
custody_hooks.buy_in_reversed.connect(electronic_trades.give_up_on_cover)
KINDS[PositionKind.LOAN] = position_kinds.LoanLeg()
positions_hooks.carried_out.connect(returns.note_returns)
allocation_hooks.loan_moving.connect(allocation_checks.check_at_rest)
allocation_hooks.loan_allocating.connect(allocation_checks.check_share)
allocation_hooks.loan_cancelling.connect(allocation_checks.check_not_final)
allocation_hooks.loan_moved.connect(electronic_trades.follow_allocation)
