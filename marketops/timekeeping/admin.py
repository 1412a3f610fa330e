from django.contrib import admin

from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import cells
from marketops.kit.admin import ReadOnlyAdmin, button, register_app
from marketops.timekeeping import clock
from marketops.timekeeping.models import Clock
from marketops.timekeeping.services import clock_move

register_app("timekeeping")


@admin.register(Clock)
class ClockAdmin(ReadOnlyAdmin):
    list_display = fields = ["now", "sandbox", "running", "started_at"]
    actions_list = ["move"]
    move = button(clock_move)

    @admin.display(description=_("market time"))
    def now(self, row: Clock) -> str:
        return cells.plain(clock.now())
