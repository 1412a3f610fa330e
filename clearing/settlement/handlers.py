from clearing.positions.domain.kinds import KINDS
from clearing.positions.models import PositionKind
from clearing.registry import hooks as registry_hooks
from clearing.settlement import queries
from clearing.settlement.domain import (
    buy_ins,
    calendar_checks,
    commitments,
    forecast,
    former_investors,
    instrument_changes,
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
KINDS[PositionKind.BUY_IN] = buy_ins.BuyInLeg()
