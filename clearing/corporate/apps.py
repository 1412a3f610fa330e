from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CorporateConfig(AppConfig):
    name = "clearing.corporate"
    verbose_name = _("Corporate actions")
