from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class RetailCapsConfig(AppConfig):
    name = "matching.retail_caps"
    verbose_name = _("RLP caps")
