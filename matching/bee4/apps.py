from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class Bee4Config(AppConfig):
    name = "matching.bee4"
    verbose_name = _("BEE4")
