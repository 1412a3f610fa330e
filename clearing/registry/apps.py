from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class RegistryConfig(AppConfig):
    name = "clearing.registry"
    verbose_name = _("Registry")
