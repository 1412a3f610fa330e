from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class SeriesConfig(AppConfig):
    name = "matching.series"
    verbose_name = _("Options and maturities")
