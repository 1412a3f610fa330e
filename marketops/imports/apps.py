from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class ImportsConfig(AppConfig):
    name = "marketops.imports"
    verbose_name = _("Files")
