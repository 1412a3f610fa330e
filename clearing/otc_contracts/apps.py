from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class OtcContractsConfig(AppConfig):
    name = "clearing.otc_contracts"
    verbose_name = _("OTC contracts")
