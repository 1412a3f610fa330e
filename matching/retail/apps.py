from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class RetailConfig(AppConfig):
    name = "matching.retail"
    verbose_name = _("Retail liquidity")
