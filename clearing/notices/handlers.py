from clearing.allocation import hooks as allocation_hooks
from clearing.corporate import hooks as corporate_hooks
from clearing.notices import queries
from clearing.notices.domain import disruptions, insiders, parameters, timetable, trades
from clearing.registry import hooks as registry_hooks
from clearing.settlement import hooks as settlement_hooks
from marketops.access import hooks as access_hooks
from marketops.dayend import hooks as day_end_hooks
from marketops.parameters import hooks as parameters_hooks
from marketops.timekeeping import hooks as timekeeping_hooks
from marketops.timekeeping.models import CalendarName

access_hooks.participant_changing.connect(disruptions.follow_deactivation)
timekeeping_hooks.resuming.connect(disruptions.move_limits)
timekeeping_hooks.day_closing.connect(disruptions.keep_days_open, CalendarName.EXCHANGE)
parameters_hooks.CONSISTENCY_CHECKS.append(timetable.check_order)
parameters_hooks.parameter_changed.connect(disruptions.follow_parameter)
day_end_hooks.CLOSING_TIMES.append(parameters.LATEST)
registry_hooks.HAS_POSITION.append(queries.has_bids)
registry_hooks.COMMITMENTS.extend(queries.COMMITMENTS)
registry_hooks.investor_erasing.connect(disruptions.erase)
allocation_hooks.VENUE_CHECKS.append(insiders.TradingBan)
allocation_hooks.correction_asked.connect(trades.refuse_correction)
settlement_hooks.postponed.connect(disruptions.postpone)
corporate_hooks.books_closing.connect(disruptions.follow_corporate_action)
