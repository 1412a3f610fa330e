from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class CorporateConfig(AppConfig):
    name = "clearing.corporate"
    verbose_name = _("Corporate actions")
