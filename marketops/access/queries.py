import hashlib

from django.db.models import Q, QuerySet

from marketops.access.models import AccessRole, Connection, Participant, StaffRole, User
from marketops.access.scopes import own, public, scope
from marketops.db import compiled_queries

scope(Participant, public)
scope(User, own())
scope(Connection, own())

BY_TOKEN = compiled_queries.Select(
    """access_connection connection
    LEFT JOIN access_participant participant ON participant.id = participant_id
    WHERE token_hash = %s AND revoked_at IS NULL""",
    connection=Connection,
    participant=Participant,
)


def token_hash(token: str) -> str:
    # A token is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(token.encode()).hexdigest()


def connection_for(token: str) -> Connection | None:
    connection: Connection | None = BY_TOKEN.first(token_hash(token))
    return connection


def supervising() -> QuerySet[User]:
    """The logins that can supervise, and so enable other logins."""
    able = Q(roles=[]) | Q(roles__contains=[AccessRole.SUPERVISION])
    return User.objects.filter(able, role=StaffRole.SUPERVISOR, is_active=True).order_by("pk")
