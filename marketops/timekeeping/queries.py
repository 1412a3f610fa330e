from marketops.access.scopes import house_only, public, scope
from marketops.timekeeping.models import CalendarOverride, DeadlineFailure, DeadlineRun, Outage

scope(CalendarOverride, public)
scope(DeadlineRun, house_only)
scope(DeadlineFailure, house_only)
scope(Outage, house_only)
