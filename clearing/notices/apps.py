from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class NoticesConfig(AppConfig):
    name = "clearing.notices"
    verbose_name = _("Notices and offerings")
