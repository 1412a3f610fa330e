from marketops.access.scopes import house_only, public, scope
from marketops.timekeeping.models import CalendarOverride, DeadlineRun

scope(CalendarOverride, public)
scope(DeadlineRun, house_only)
