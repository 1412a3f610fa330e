from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class SsoConfig(AppConfig):
    name = "marketops.sso"
    verbose_name = _("Single sign-on")
