from marketops.checkpoints import services
from marketops.timekeeping import hooks as timekeeping_hooks

timekeeping_hooks.clock_moving.connect(services.save_before_long_move)
