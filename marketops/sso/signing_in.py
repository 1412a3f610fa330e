"""The sign-in page's way out to a provider, and the way back."""

from typing import Any

from django.contrib import auth
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache

from marketops.access.models import User
from marketops.i18n.messages import gettext as _
from marketops.problems import Forbidden, NotFound, Problem
from marketops.sso import client, queries
from marketops.sso.models import HOUSE, IdentityProvider
from marketops.venue.name import venue_name

NEXT = "sso_next"


@never_cache
def leave(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return redirect("login")
    code, wanted = request.POST.get("participant", "").strip(), request.POST.get("next", "")
    try:
        address = client.begin(request, _provider(code.upper() or HOUSE))
    except Problem as problem:
        return _refusal(request, problem, {"participant": code, "next": wanted})
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    request.session[NEXT] = wanted if is_ours else "/"
    # Anyone can come here, and each newcomer leaves a session.
    request.session.clear_expired()
    # Not a redirect: the content security policy lets a form lead only to this site.
    return render(request, "sso/leaving.html", {"address": address})


@never_cache
def come_back(request: HttpRequest, owner: str) -> HttpResponse:
    wanted = request.session.get(NEXT, "/")
    try:
        provider = _provider(owner)
        user = _login(provider, client.finish(request, provider))
    except Problem as problem:
        return _refusal(
            request, problem, {"participant": "" if owner == HOUSE else owner, "next": wanted}
        )
    # The second factor's gate then treats this as it does a password.
    auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
    return redirect(wanted)


class SignInView(LoginView):
    """The sign-in page, which offers single sign-on once some firm has a provider."""

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        context |= {"has_sso": queries.providers().exists(), "venue_name": venue_name()}
        return super().get_context_data(**context)


def _provider(owner: str) -> IdentityProvider:
    if provider := queries.provider_of(owner):
        return provider
    if owner == HOUSE:
        raise NotFound(_("The house has no identity provider. Give your firm's participant code."))
    raise NotFound(_("No identity provider is registered for that participant code."))


def _login(provider: IdentityProvider, subject: str) -> User:
    user = queries.login_of(provider, subject)
    if user is None:
        detail = _("Your provider knows you as %(subject)s, which is linked to no login here.")
        raise Forbidden(detail % {"subject": subject})
    if not user.is_active:
        raise Forbidden(_("Your login is disabled."))
    return user


def _refusal(request: HttpRequest, problem: Problem, form: dict[str, str]) -> HttpResponse:
    context = {"has_sso": True, "sso_problem": problem.detail, "venue_name": venue_name(), **form}
    return render(request, "login.html", context, status=problem.status)
