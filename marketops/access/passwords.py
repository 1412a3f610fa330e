"""Changing one's own password, which always requires the current one."""

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from marketops.access.actors import Actor
from marketops.access.models import User
from marketops.access.signing_in import PasswordForm
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import site
from marketops.records import audit
from marketops.timekeeping import clock


class ChangeForm(PasswordChangeForm):
    request: HttpRequest

    def clean_old_password(self) -> str:
        """Checked as a sign-in is, so that wrong guesses here also lead to a lock-out."""
        password: str = self.cleaned_data["old_password"]
        attempt = {"username": self.user.get_username(), "password": password}
        if not PasswordForm(self.request, attempt).is_valid():
            raise forms.ValidationError(self.error_messages["password_incorrect"])
        return password


def password_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    """Not an operation: a viewer may do it too, and a token has no password."""
    user, is_sent = request.user, request.method == "POST"
    assert isinstance(user, User)
    form = ChangeForm(user, request.POST if is_sent else None)
    form.request = request
    if not form.is_valid():
        return site.render(
            request, actor, "password.html", {"form": form}, status=400 if is_sent else 200
        )
    with transaction.atomic():
        form.save(commit=False).save(update_fields=["password"])
        audit.record(actor=actor, now=clock.now(), action="user.change_password", subject=user)
    update_session_auth_hash(request, user)
    messages.success(request, _("Your password is changed, and your other sessions have ended."))
    return redirect("home")
