from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class DerivativesConfig(AppConfig):
    name = "clearing.derivatives"
    verbose_name = _("Derivatives")
