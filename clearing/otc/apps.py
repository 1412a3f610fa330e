from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class OtcConfig(AppConfig):
    name = "clearing.otc"
    verbose_name = _("Balcão")
