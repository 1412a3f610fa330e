from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from marketops.access.actors import Actor
from marketops.access.queries import connection_for


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Actor, Actor] | None:
        scheme, _space, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        connection = connection_for(token.strip())
        if connection is None:
            raise AuthenticationFailed(_("This token is unknown or was revoked."))
        if connection.expires_at and connection.expires_at < timezone.now():
            raise AuthenticationFailed(_("This token has expired. Create another connection."))
        actor = Actor.of_connection(connection, request)
        return actor, actor

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
