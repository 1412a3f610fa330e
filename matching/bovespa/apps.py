from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class BovespaConfig(AppConfig):
    name = "matching.bovespa"
    verbose_name = _("Bovespa")
