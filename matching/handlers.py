from clearing.allocation import hooks as allocation_hooks
from clearing.corporate import hooks as corporate_hooks
from clearing.derivatives import hooks as derivatives_hooks
from clearing.lending import hooks as lending_hooks
from clearing.registry import hooks as registry_hooks
from marketops.access import hooks as access_hooks
from marketops.dayend import hooks as day_end_hooks
from marketops.monitoring import metrics
from marketops.parameters import hooks as parameters_hooks
from marketops.timekeeping import hooks as timekeeping_hooks
from matching.domain import (
    cash_books,
    corporate_actions,
    journal,
    market_state,
    settlement_index,
    term_changes,
    timetable,
)
from matching.files import quoted_listings
from matching.loop import backlog
from matching.models import Phase
from matching.services import corrections, orders

access_hooks.participant_changing.connect(orders.cancel_on_deactivation)
timekeeping_hooks.BARRIERS.append(journal.wait_for_loop)
parameters_hooks.parameter_changed.connect(term_changes.pass_on_parameter)
parameters_hooks.DEFERRALS.append(term_changes.defer_timetable_change)
parameters_hooks.CONSISTENCY_CHECKS.append(timetable.check_order)
day_end_hooks.CLOSING_TIMES.extend(hours[Phase.CLOSED] for hours in timetable.PHASES.values())
metrics.GAUGES.append(backlog.gauges)
registry_hooks.instrument_changed.connect(term_changes.follow_issued_quantity)
registry_hooks.instrument_changed.connect(term_changes.pass_on_new_tick)
registry_hooks.instrument_changed.connect(term_changes.follow_delisting)
registry_hooks.instrument_changed.connect(term_changes.follow_receipt)
registry_hooks.listing_asked.connect(quoted_listings.list_selected)
registry_hooks.investor_erasing.connect(orders.check_none_of_investor)
allocation_hooks.HALTS.append(market_state.halted)
allocation_hooks.SESSION_ENDS.append(timetable.session_end)
allocation_hooks.trades_cancelled.connect(corrections.follow_cancellation)
derivatives_hooks.ADJUSTED_CLOSES.append(market_state.adjusted_close)
derivatives_hooks.SETTLEMENT_INDICES.append(settlement_index.of)
derivatives_hooks.CASH_BOOKS.append(cash_books.read)
derivatives_hooks.forward_declaring.connect(market_state.check_forward)
lending_hooks.SUSPENSIONS.append(market_state.is_suspended)
corporate_hooks.books_closing.connect(corporate_actions.close_books)
corporate_hooks.books_needed.connect(corporate_actions.wait_for_books)
corporate_hooks.books_reopening.connect(corporate_actions.reopen_books)
