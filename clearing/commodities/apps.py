from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class CommoditiesConfig(AppConfig):
    name = "clearing.commodities"
    verbose_name = _("Commodities")
