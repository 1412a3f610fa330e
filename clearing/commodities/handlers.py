from clearing.allocation import hooks as allocation_hooks
from clearing.commodities import queries
from clearing.commodities.domain import (
    assignment,
    deliveries,
    ex_pit,
    former_investors,
    periods,
    timetable,
)
from clearing.custody import hooks as custody_hooks
from clearing.derivatives import hooks as derivatives_hooks
from clearing.registry import hooks as registry_hooks
from clearing.settlement import hooks as settlement_hooks
from marketops.dayend import hooks as day_end_hooks
from marketops.parameters import hooks as parameters_hooks
from marketops.timekeeping import hooks as timekeeping_hooks
from marketops.timekeeping.models import CalendarName

timekeeping_hooks.resuming.connect(ex_pit.move_ex_pit_limits)
timekeeping_hooks.resuming.connect(timetable.move_step_limits)
timekeeping_hooks.day_closing.connect(ex_pit.keep_trade_date_open, CalendarName.EXCHANGE)
timekeeping_hooks.day_closing.connect(timetable.keep_day_open, CalendarName.EXCHANGE)
parameters_hooks.CONSISTENCY_CHECKS.append(timetable.check_order)
parameters_hooks.parameter_changed.connect(timetable.follow_parameter)
day_end_hooks.CLOSING_TIMES.extend([timetable.DECISION, timetable.CHOICE])
registry_hooks.HAS_POSITION.append(queries.is_delivering)
registry_hooks.investor_erasing.connect(former_investors.erase)
custody_hooks.day_settled.connect(deliveries.follow_settlement)
allocation_hooks.IN_DELIVERY.append(periods.in_delivery)
allocation_hooks.correction_asked.connect(ex_pit.refuse_new_terms)
allocation_hooks.trades_cancelled.connect(ex_pit.cancel_ex_pit)
derivatives_hooks.futures_expiring.connect(assignment.take_expiring)
settlement_hooks.expiries_moving.connect(periods.postpone_periods)
settlement_hooks.postponed.connect(ex_pit.postpone_ex_pit)
settlement_hooks.postponed.connect(timetable.postpone_steps)
