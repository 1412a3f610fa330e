from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class AllocationConfig(AppConfig):
    name = "clearing.allocation"
    verbose_name = _("Trades and allocation")
