from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class LendingConfig(AppConfig):
    name = "clearing.lending"
    verbose_name = _("Securities lending")
