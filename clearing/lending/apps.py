from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class LendingConfig(AppConfig):
    name = "clearing.lending"
    verbose_name = _("Securities lending")
