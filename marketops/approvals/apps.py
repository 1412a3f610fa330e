from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class ApprovalsConfig(AppConfig):
    name = "marketops.approvals"
    verbose_name = _("Approvals")
