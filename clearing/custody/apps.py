from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class CustodyConfig(AppConfig):
    name = "clearing.custody"
    verbose_name = _("Custody")
