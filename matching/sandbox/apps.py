from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class SandboxConfig(AppConfig):
    name = "matching.sandbox"
    verbose_name = _("Sandbox")
