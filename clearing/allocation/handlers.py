from clearing.allocation import deadlines
from clearing.allocation.domain import error_sweep, timetable
from clearing.allocation.models import CutOff
from marketops.dayend import hooks as day_end_hooks
from marketops.parameters import hooks as parameters_hooks
from marketops.timekeeping import hooks as timekeeping_hooks

timekeeping_hooks.resuming.connect(deadlines.move_limits)
parameters_hooks.parameter_changed.connect(error_sweep.follow_new_limits)
day_end_hooks.CLOSING_TIMES.append(timetable.CUT_OFFS[CutOff.CAPTURE])
day_end_hooks.CLOSING_TIMES.append(timetable.CUT_OFFS[CutOff.CAPTURE_ON_EXPIRY])
