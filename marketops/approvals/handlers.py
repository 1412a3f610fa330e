from marketops.approvals import deadlines
from marketops.timekeeping import hooks as timekeeping_hooks

timekeeping_hooks.resuming.connect(deadlines.move_answers)
