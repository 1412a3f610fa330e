from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class SelicConfig(AppConfig):
    name = "clearing.selic"
    verbose_name = _("Federal bonds")
