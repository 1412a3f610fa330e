"""The one door of the staff site and the admin: a password, then perhaps a code."""

from base64 import b32encode
from typing import Any

import segno
from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache

from marketops import sql
from marketops.access import second_factor
from marketops.access.models import User


class PasswordForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        """One try at a time for a name, or guesses sent together would all beat the lock-out."""
        name = [self.cleaned_data.get("username", "")]
        # The connection's lock and not a transaction's, which a refusal would roll back.
        sql.execute("SELECT pg_advisory_lock(hashtextextended(%s, 0))", name)
        try:
            return super().clean()
        finally:
            sql.execute("SELECT pg_advisory_unlock(hashtextextended(%s, 0))", name)


def locked_out(request: HttpRequest, *attempt: Any) -> HttpResponse:
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    return render(request, "login.html", {"locked_minutes": minutes}, status=429)


@never_cache
@login_required
def second_factor_page(request: HttpRequest) -> HttpResponse:
    user = request.user
    assert isinstance(user, User)
    device = second_factor.device_of(user) or second_factor.device_to_enrol(user)
    is_sent = request.method == "POST"
    if is_sent and second_factor.verify(request, user, device, request.POST.get("code", "")):
        wanted = request.GET.get("next", "")
        is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
        return redirect(wanted if is_ours else "home")
    context: dict[str, Any] = {
        "is_wrong": is_sent,
        "is_done": second_factor.is_verified(request, device),
    }
    if not device.confirmed:
        context["picture"] = segno.make(device.config_url).svg_data_uri(scale=4, light="#fff")
        context["key"] = b32encode(device.bin_key).decode()
    return render(request, "second_factor.html", context, status=400 if is_sent else 200)
