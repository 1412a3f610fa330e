"""A code from an authenticator app, after the password."""

from collections.abc import Callable

import django_otp
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from marketops.access.actors import Actor
from marketops.access.models import User
from marketops.encryption.models import Authenticator
from marketops.kit.site import leave_for
from marketops.records import audit
from marketops.timekeeping import clock
from marketops.timekeeping.models import Clock

# The pages open to a user who has given a password but no code yet.
OPEN_BEFORE = ("second-factor", "login", "logout", "set_language")


def device_of(user: User) -> TOTPDevice | None:
    device: TOTPDevice | None = Authenticator.objects.filter(user=user, confirmed=True).first()
    return device


def device_to_enrol(user: User) -> TOTPDevice:
    with transaction.atomic():
        User.objects.select_for_update().get(pk=user.pk)
        return Authenticator.objects.filter(user=user).first() or Authenticator.issue(user)


def is_verified(request: HttpRequest, device: TOTPDevice) -> bool:
    return bool(request.session.get(django_otp.DEVICE_ID_SESSION_KEY) == device.persistent_id)


def is_owed(request: HttpRequest, user: User) -> bool:
    if device := device_of(user):
        return not is_verified(request, device)
    return user.is_staff and not Clock.objects.filter(sandbox=True).exists()


@transaction.atomic
def verify(request: HttpRequest, user: User, device: TOTPDevice, code: str) -> bool:
    """Each code works once, and each wrong one doubles the wait for the next try."""
    device = Authenticator.objects.select_for_update().get(pk=device.pk)
    if not device.verify_token("".join(code.split())[:10]):
        return False
    if not device.confirmed:
        device.confirmed = True
        device.save(update_fields=["confirmed"])
        actor = Actor.of_user(user, request)
        audit.record(actor=actor, now=clock.now(), action="user.add_second_factor", subject=user)
    request.session.cycle_key()
    django_otp.login(request, device)
    return True


def gate(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware, so that no page or admin view can be left out."""

    def guarded(request: HttpRequest) -> HttpResponse:
        # The API is told first, which spares each order the look-ups.
        is_exempt = request.path.startswith(("/api/", "/sso/"))
        if is_exempt or request.path in map(reverse, OPEN_BEFORE):
            return respond(request)
        if isinstance(request.user, User) and is_owed(request, request.user):
            url = reverse("second-factor")
            return leave_for(request, redirect_to_login(request.get_full_path(), url))
        return respond(request)

    return guarded
