from django.db.models import Q
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from marketops.access.models import Connection, Participant, User
from marketops.access.services import credentials
from marketops.access.services.participants import participant_change, participant_register
from marketops.api.outputs import ShownOnce
from marketops.api.resources import Resource
from marketops.api.views import ROUTES, ActorView
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _

participants = Resource(
    "participants",
    Participant,
    [
        *("code", "name", "roles", "clearing_member", "document", "group", "active"),
        "accepts_outside_trades",
    ],
    create=participant_register,
    update=participant_change,
)

connections = Resource(
    "connections",
    Connection,
    [
        *("id", "participant", "name", "created_at", "expires_at", "revoked_at"),
        *("order_entry_only", "roles", "made_by", "token"),
    ],
    declared={"token": ShownOnce(label=_("token"))},
    create=credentials.connection_create,
    actions=[credentials.connection_revoke],
)

users = Resource(
    "users",
    User,
    ["id", "username", "role", "roles", "participant", "is_active", "last_login"],
    create=credentials.user_create,
    actions=[
        credentials.user_set_password,
        credentials.user_set_roles,
        credentials.user_disable,
        credentials.user_enable,
        credentials.user_forget_second_factor,
    ],
)

search.Searchable(
    participants,
    lambda actor, text: search.worded("name", text),
    position=40,
    usable=Q(active=True),
)


class OwnConnectionView(ActorView):
    @extend_schema(responses=connections.output)
    def get(self, request: Request) -> Response:
        """The connection whose token this is. A supervisor's has no participant."""
        return Response(connections.present(self.actor.connection))


ROUTES.append(path("me/", OwnConnectionView.as_view()))
