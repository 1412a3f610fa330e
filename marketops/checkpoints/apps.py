from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class CheckpointsConfig(AppConfig):
    name = "marketops.checkpoints"
    verbose_name = _("Checkpoints")
