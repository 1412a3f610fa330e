from django.http import HttpRequest
from django.utils import timezone
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated
from rest_framework.request import Request

from marketops.access.actors import Actor
from marketops.access.models import Connection
from marketops.access.queries import connection_for
from marketops.api import rates
from marketops.i18n.messages import gettext as _


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Actor, Actor]:
        try:
            connection = connection_of(request)
        except (AuthenticationFailed, NotAuthenticated):
            rates.admit_anonymous(request)
            raise
        rates.admit(connection)
        actor = Actor.of_connection(connection, request)
        actor.must_be_able_to_open(request.path)
        return actor, actor

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def connection_of(request: HttpRequest) -> Connection:
    scheme, _space, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
    if scheme.lower() != "bearer":
        raise NotAuthenticated
    connection = connection_for(token.strip())
    if connection is None:
        raise AuthenticationFailed(_("This token is unknown or was revoked."))
    if connection.expires_at and connection.expires_at < timezone.now():
        raise AuthenticationFailed(_("This token has expired. Create another connection."))
    return connection
