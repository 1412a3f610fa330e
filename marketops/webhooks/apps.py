from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class WebhooksConfig(AppConfig):
    name = "marketops.webhooks"
    verbose_name = _("Webhooks")
