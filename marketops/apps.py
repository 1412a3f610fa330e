from django.apps import AppConfig
from django.contrib import admin
from django.utils.module_loading import autodiscover_modules

# Importing these modules of an app registers its rules, scopes, operations, deadlines,
# invariants, file formats, routes and pages.
ROOMS = ("rules", "queries", "services", "deadlines", "invariants", "files", "api", "pages")


class MarketopsConfig(AppConfig):
    name = "marketops"

    def ready(self) -> None:
        autodiscover_modules(*ROOMS)
        admin.autodiscover()
