from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AllocationConfig(AppConfig):
    name = "clearing.allocation"
    verbose_name = _("Trades and allocation")
