import hashlib

from marketops.access.models import Connection, Participant, User
from marketops.access.scopes import own, public, scope

scope(Participant, public)
scope(User, own())
scope(Connection, own())


def token_hash(token: str) -> str:
    # A token is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(token.encode()).hexdigest()


def connection_for(token: str) -> Connection | None:
    live = Connection.objects.select_related("participant").filter(revoked_at=None)
    return live.filter(token_hash=token_hash(token)).first()
