from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class ParametersConfig(AppConfig):
    name = "marketops.parameters"
    verbose_name = _("Parameters")
