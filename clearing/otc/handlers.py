from clearing.otc import deadlines
from clearing.otc.domain import timetable
from marketops.parameters import hooks as parameters_hooks
from marketops.timekeeping import hooks as timekeeping_hooks

timekeeping_hooks.resuming.connect(deadlines.move_cut_offs)
parameters_hooks.CONSISTENCY_CHECKS.append(timetable.check_order)
