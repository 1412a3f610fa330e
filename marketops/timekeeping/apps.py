from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class TimekeepingConfig(AppConfig):
    name = "marketops.timekeeping"
    verbose_name = _("Clock and calendars")
