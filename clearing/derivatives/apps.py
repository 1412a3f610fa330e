from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class DerivativesConfig(AppConfig):
    name = "clearing.derivatives"
    verbose_name = _("Derivatives")
