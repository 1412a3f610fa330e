from clearing.allocation import hooks as allocation_hooks
from clearing.registry import hooks as registry_hooks
from clearing.registry.models import InstrumentKind
from marketops.dayend import hooks as day_end_hooks
from marketops.parameters import hooks as parameters_hooks
from matching.bovespa import rules
from matching.bovespa.domain import corrections, order_checks, rulebook, timetable
from matching.domain.rulebooks import RULEBOOKS
from matching.hooks import VENUE_RIGHTS_STOPS
from matching.models import Phase, Venue

parameters_hooks.CONSISTENCY_CHECKS.append(timetable.check_order)
day_end_hooks.CLOSING_TIMES.append(timetable.HOURS[Phase.CLOSED])
registry_hooks.instrument_changed.connect(rulebook.purge_on_new_lot)
allocation_hooks.VENUE_CHECKS.append(order_checks.Relations)
allocation_hooks.correction_asked.connect(corrections.check_request)
RULEBOOKS[Venue.BOVESPA] = rulebook.Bovespa()
VENUE_RIGHTS_STOPS[Venue.BOVESPA, InstrumentKind.RIGHT] = timetable.RIGHTS_STOP, rules.BOV_25
