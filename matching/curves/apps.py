from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class CurvesConfig(AppConfig):
    name = "matching.curves"
    verbose_name = _("Futures curves")
