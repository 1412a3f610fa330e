from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class BulletinConfig(AppConfig):
    name = "matching.bulletin"
    verbose_name = _("Daily bulletin")
