from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class BulletinConfig(AppConfig):
    name = "matching.bulletin"
    verbose_name = _("Daily bulletin")
