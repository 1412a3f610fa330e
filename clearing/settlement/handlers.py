from clearing.allocation import hooks as allocation_hooks
from clearing.custody import hooks as custody_hooks
from clearing.positions.domain.kinds import KINDS
from clearing.positions.models import PositionKind
from clearing.registry import hooks as registry_hooks
from clearing.settlement import hooks, queries
from clearing.settlement.domain import (
    buy_ins,
    calendar_checks,
    commitments,
    forecast,
    former_investors,
    fx_clients,
    instrument_changes,
    non_residents,
    outages,
    timetable,
)
from marketops.dayend import hooks as day_end_hooks
from marketops.parameters import hooks as parameters_hooks
from marketops.timekeeping import hooks as timekeeping_hooks
from marketops.timekeeping.models import CalendarName

timekeeping_hooks.resuming.connect(outages.move_payments)
timekeeping_hooks.day_closing.connect(
    calendar_checks.keep_settlement_days_open, CalendarName.EXCHANGE
)
parameters_hooks.parameter_changed.connect(calendar_checks.keep_finished_runs_in_the_past)
parameters_hooks.CONSISTENCY_CHECKS.append(timetable.check_order)
day_end_hooks.CLOSING_TIMES.append(timetable.CLOSE)
registry_hooks.HAS_POSITION.append(queries.has_unsettled)
registry_hooks.status_changed.connect(forecast.watch_account)
registry_hooks.instrument_changed.connect(instrument_changes.check_issued_quantity)
registry_hooks.instrument_changed.connect(instrument_changes.follow_delisting)
registry_hooks.investor_erasing.connect(former_investors.erase)
registry_hooks.COMMITMENTS.extend(commitments.ALL)
timekeeping_hooks.resuming.connect(non_residents.move_limits)
hooks.postponed.connect(non_residents.postpone)
custody_hooks.day_settled.connect(non_residents.pay_credits)
custody_hooks.COLLATERAL_GUARDS.append(non_residents.guard_collateral)
allocation_hooks.VENUE_CHECKS.append(fx_clients.AccountCheck)
KINDS[PositionKind.BUY_IN] = buy_ins.BuyInLeg()
