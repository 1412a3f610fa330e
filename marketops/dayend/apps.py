from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class DayEndConfig(AppConfig):
    name = "marketops.dayend"
    verbose_name = _("Day end")
