from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class BovespaConfig(AppConfig):
    name = "matching.bovespa"
    verbose_name = _("Bovespa")
