from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class QuotesConfig(AppConfig):
    name = "matching.quotes"
    verbose_name = _("Requests for quote")
