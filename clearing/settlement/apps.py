from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class SettlementConfig(AppConfig):
    name = "clearing.settlement"
    verbose_name = _("Settlement")
