from django.contrib import admin
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import LogoutView
from django.http import HttpRequest, JsonResponse
from django.urls import include, path, re_path
from django.views.decorators.cache import never_cache
from django.views.generic import RedirectView
from django.views.i18n import set_language
from drf_spectacular.views import SpectacularSwaggerSplitView

from marketops.access import signing_in
from marketops.api import errors
from marketops.api.catalogue import RulesView
from marketops.api.openapi.view import SchemaView
from marketops.api.resources import RESOURCES
from marketops.api.search import SearchView
from marketops.api.views import ROUTES, routes_of
from marketops.kit import site
from marketops.monitoring import health
from marketops.monitoring.metrics import MetricsView
from marketops.sso import signing_in as sso
from marketops.web.routing import ByFirstWord


@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    checks = health.report()
    # A held deadline is shown but is no reason for a balancer to stop sending orders here.
    shown = {**checks, "deadlines": health.deadlines_run()}
    return JsonResponse(shown, status=200 if all(checks.values()) else 503)


api = [
    path("schema/", SchemaView.as_view(), name="schema"),
    path("rules/", RulesView.as_view()),
    path("search/", SearchView.as_view()),
    *ROUTES,
    *(route for resource in RESOURCES.values() for route in routes_of(resource)),
]

# The admin's own page for it would leave nothing in the audit log.
to_password = login_required(RedirectView.as_view(pattern_name="password"))

urlpatterns = [
    path("api/v1/", include([ByFirstWord(api)])),
    path(
        "api/docs/", SpectacularSwaggerSplitView.as_view(authentication_classes=[]), name="api-docs"
    ),
    re_path(r"^healthz/?$", healthz),
    path("metrics", MetricsView.as_view()),
    path("admin/login/", signing_in.admin_door),
    path("admin/password_change/", to_password),
    path("admin/password_change/done/", to_password),
    path("admin/", include(([ByFirstWord(admin.site.get_urls())], "admin"))),
    path("second-factor/", signing_in.second_factor_page, name="second-factor"),
    path(
        "login/",
        sso.SignInView.as_view(template_name="login.html", form_class=signing_in.PasswordForm),
        name="login",
    ),
    path("sso/", sso.leave, name="sso"),
    path("sso/<str:owner>/", sso.come_back),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("language/", set_language, name="set_language"),
    ByFirstWord(site.routes()),
]

handler404 = errors.not_found
handler500 = errors.server_error
