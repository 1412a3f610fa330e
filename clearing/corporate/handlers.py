from clearing.allocation import hooks as allocation_hooks
from clearing.corporate.domain import statement_lines, trade_changes, vetoes
from clearing.corporate.domain.treatments import rights
from clearing.derivatives import hooks as derivatives_hooks
from clearing.positions.hooks import Request, request_made
from clearing.settlement import hooks as settlement_hooks
from marketops.dayend import hooks as day_end_hooks

day_end_hooks.CLOSING_TIMES.append(rights.ELECTIONS_CLOSE)
request_made.connect(vetoes.check_tender_offer, Request.EXERCISE)
request_made.connect(vetoes.check_bankruptcy)  # type: ignore[arg-type]
request_made.connect(vetoes.check_converting, Request.FORWARD_SETTLEMENT)
request_made.connect(vetoes.check_ratified, Request.LOAN_RENEWAL)
request_made.connect(vetoes.check_ratified, Request.LOAN_CHANGE)
allocation_hooks.ENDINGS.append(vetoes.ended_assets)
allocation_hooks.earlier_trades_moved.connect(trade_changes.follow_allocations)
allocation_hooks.trades_cancelled.connect(trade_changes.follow_cancellations)
derivatives_hooks.exercised.connect(trade_changes.deliver_baskets)
settlement_hooks.postponed.connect(trade_changes.follow_stop)
settlement_hooks.describing.connect(statement_lines.name_events)
