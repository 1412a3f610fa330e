from clearing.allocation import hooks as allocation_hooks
from clearing.custody import hooks as custody_hooks
from clearing.derivatives.domain import (
    linked_purchases,
    position_kinds,
    structured_trades,
    swaps,
    tied_trades,
    trades,
)
from clearing.derivatives.services import financing
from clearing.positions import hooks as positions_hooks
from clearing.positions.domain.kinds import KINDS
from clearing.positions.models import PositionKind
from clearing.registry import hooks as registry_hooks
from marketops.dayend import hooks as day_end_hooks
from marketops.timekeeping import hooks as timekeeping_hooks

custody_hooks.day_settled.connect(linked_purchases.cover_with_what_arrived)
custody_hooks.buy_in_reversed.connect(linked_purchases.drop_never_delivered)
KINDS[PositionKind.OPTION] = position_kinds.Option()
KINDS[PositionKind.FUTURE] = position_kinds.Future()
KINDS[PositionKind.FORWARD] = position_kinds.ForwardLeg()
positions_hooks.CONTRACT_PROJECTIONS.append(trades.project)
positions_hooks.covered_by_request.connect(linked_purchases.give_way_to_request)
allocation_hooks.calls_placed_in_cover.connect(linked_purchases.cover_from_balance)
allocation_hooks.trades_cancelled.connect(trades.cancel_with_its_trade)
registry_hooks.settlement_rates_entered.connect(structured_trades.reprice)
allocation_hooks.trades_cancelled.connect(tied_trades.cancel_the_rest)
allocation_hooks.correction_asked.connect(tied_trades.check_correction)
allocation_hooks.allocation_cancelling.connect(tied_trades.keep_with_its_investor)
timekeeping_hooks.resuming.connect(financing.move_limits)
day_end_hooks.CLOSING_TIMES.extend([swaps.BOOKING, swaps.CONFIRMATIONS_CLOSE])
