from clearing.allocation import hooks as allocation_hooks
from clearing.notices import hooks as notices_hooks
from marketops.parameters import hooks as parameters_hooks
from marketops.timekeeping import hooks as timekeeping_hooks
from marketops.timekeeping.models import CalendarName
from matching.bee4 import deadlines
from matching.bee4.domain import cycles, direct_offerings, parameters, rulebook
from matching.bee4.services import corrections
from matching.domain.rulebooks import RULEBOOKS
from matching.models import Venue

timekeeping_hooks.resuming.connect(deadlines.move_settlements)
timekeeping_hooks.day_closing.connect(cycles.keep_scheduled_days_open, CalendarName.BEE4)
parameters_hooks.CONSISTENCY_CHECKS.append(parameters.check_order)
allocation_hooks.correction_asked.connect(corrections.keep_tokens_out)
notices_hooks.APPOINTMENTS.append(direct_offerings.appointments)
RULEBOOKS[Venue.BEE4] = rulebook.Bee4()
