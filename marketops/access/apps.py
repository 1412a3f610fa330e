from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class AccessConfig(AppConfig):
    name = "marketops.access"
    verbose_name = _("Access")
