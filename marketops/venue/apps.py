from django.apps import AppConfig

from marketops.i18n.messages import gettext_lazy as _


class VenueConfig(AppConfig):
    name = "marketops.venue"
    verbose_name = _("Venue")
