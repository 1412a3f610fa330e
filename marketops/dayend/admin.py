from marketops.dayend.models import DayEnd, DayEndStep
from marketops.kit.admin import register

register(DayEnd, DayEndStep)
