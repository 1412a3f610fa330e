from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class PositionsConfig(AppConfig):
    name = "clearing.positions"
    verbose_name = _("Positions")
