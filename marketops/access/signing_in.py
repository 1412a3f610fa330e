"""Signing in to the staff site and the admin: a password, then perhaps a code."""

from base64 import b32encode
from typing import Any

import segno
from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache

from marketops.access import second_factor
from marketops.access.actors import Actor
from marketops.access.models import User
from marketops.api import errors
from marketops.db import sql
from marketops.encryption import cipher
from marketops.i18n.messages import gettext as _
from marketops.kit import site
from marketops.problems import Forbidden, Problem, Unavailable
from marketops.venue.name import venue_name


class PasswordForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        """One attempt at a time per user name, or parallel guesses would outrun the lock-out."""
        name = [self.cleaned_data.get("username", "")]
        # A session-level lock, because a refusal rolls the transaction back and would free its
        # locks.
        sql.execute("SELECT pg_advisory_lock(hashtextextended(%s, 0))", name)
        try:
            return super().clean()
        finally:
            sql.execute("SELECT pg_advisory_unlock(hashtextextended(%s, 0))", name)


def locked_out(request: HttpRequest, *attempt: Any) -> HttpResponse:
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    return render(request, "login.html", {"locked_minutes": minutes}, status=429)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Signing in renews the CSRF token, so forms that other tabs already show stop working."""
    if request.path in (reverse("login"), reverse("sso")):
        context: dict[str, Any] = {"is_stale": True, "next": request.POST.get("next", "")}
        context["has_sso"] = request.path == reverse("sso")
        return render(request, "login.html", context, status=403)
    detail = _("This page is older than your latest sign-in, or did not come from this site.")
    return errors.answer(request, Problem.of(403, "stale_page", detail))


def admin_door(request: HttpRequest) -> HttpResponse:
    """The admin redirects here anyone who may not enter it."""
    user = request.user
    if isinstance(user, User) and not user.is_staff:
        problem = Forbidden(_("The admin is for supervisors. Your own pages are in the menu."))
        actor = Actor.of_user(user, request)
        return site.render(request, actor, "problem.html", {"problem": problem}, status=403)
    query = request.META.get("QUERY_STRING")
    return redirect(reverse("login") + (f"?{query}" if query else ""))


@never_cache
@login_required
def second_factor_page(request: HttpRequest) -> HttpResponse:
    user = request.user
    assert isinstance(user, User)
    device = second_factor.device_of(user) or second_factor.device_to_enrol(user)
    if not cipher.opens(device.key):
        detail = _(
            "The server's key does not open your second factor. Ask whoever runs the server to "
            "set the right MARKETOPS_SECRET_KEY, or to have your second factor forgotten."
        )
        return errors.answer(request, Unavailable(detail))
    is_sent = request.method == "POST"
    if is_sent and second_factor.verify(request, user, device, request.POST.get("code", "")):
        wanted = request.GET.get("next", "")
        is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
        return redirect(wanted if is_ours else "home")
    context: dict[str, Any] = {
        "venue_name": venue_name(),
        "is_wrong": is_sent,
        "is_done": second_factor.is_verified(request, device),
    }
    if not device.confirmed:
        context["picture"] = segno.make(device.config_url).svg_data_uri(scale=4, light="#fff")
        context["key"] = b32encode(device.bin_key).decode()
    return render(request, "second_factor.html", context, status=400 if is_sent else 200)
