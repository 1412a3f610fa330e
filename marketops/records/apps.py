from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class RecordsConfig(AppConfig):
    name = "marketops.records"
    verbose_name = _("Records")
