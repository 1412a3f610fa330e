from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class MatchingConfig(AppConfig):
    name = "matching"
    verbose_name = _("Trading")
