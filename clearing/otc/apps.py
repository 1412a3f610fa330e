from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class OtcConfig(AppConfig):
    name = "clearing.otc"
    verbose_name = _("Balcão")
