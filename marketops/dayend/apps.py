from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class DayEndConfig(AppConfig):
    name = "marketops.dayend"
    verbose_name = _("Day end")
