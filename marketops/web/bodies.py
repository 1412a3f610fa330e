"""A request's body, stored whole before Django sees it.

Django reads only as far as Content-Length, and so takes a body without one for empty.
"""

import io
from collections.abc import Hashable
from tempfile import SpooledTemporaryFile
from typing import Any, NamedTuple
from wsgiref.types import WSGIEnvironment

from django.conf import settings
from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.core.handlers.wsgi import WSGIRequest
from django.db import close_old_connections
from rest_framework.exceptions import APIException

from marketops.access import body_sizes
from marketops.access.actors import Actor
from marketops.access.models import User
from marketops.api.authentication import connection_of

IN_MEMORY_BYTES_MAX = 2**20
# All of one sender's bodies together may be this many times the size limit.
BODIES_HELD_MAX = 8


class Allowance(NamedTuple):
    # A participant's id, the house, or None for all who are not known.
    sender: Hashable
    body_bytes: int
    held_bytes: int


def allowance_for(environ: WSGIEnvironment) -> Allowance:
    """It reads the database, to learn who is sending."""
    request = without_body(environ)
    close_old_connections()
    actor, form = _sender(request), settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    if actor is None:
        return Allowance(None, form, BODIES_HELD_MAX * form)
    largest = form if actor.read_only else form + body_sizes.file_bytes_max(actor)
    this = largest if request.content_type == "multipart/form-data" else form
    return Allowance(actor.participant_id or "house", this, BODIES_HELD_MAX * largest)


def without_body(environ: WSGIEnvironment) -> WSGIRequest:
    return WSGIRequest({**environ, "wsgi.input": io.BytesIO(), "CONTENT_LENGTH": "0"})


def declared_length(environ: WSGIEnvironment) -> int | None:
    text = environ.get("CONTENT_LENGTH") or ""
    return int(text) if text.isdecimal() else None


def _sender(request: WSGIRequest) -> Actor | None:
    if request.path.startswith("/api/"):
        try:
            return Actor.of_connection(connection_of(request), request)
        except APIException:
            return None
    request.session = SessionStore(request.COOKIES.get(settings.SESSION_COOKIE_NAME))
    user = auth.get_user(request)
    return Actor.of_user(user, request) if isinstance(user, User) else None


class Body:
    def __init__(self) -> None:
        self.file = SpooledTemporaryFile(IN_MEMORY_BYTES_MAX)  # noqa: SIM115 - see `close`
        self.size = 0
        self.is_whole = True

    def add(self, piece: bytes) -> None:
        self.file.write(piece)
        self.size += len(piece)

    def give_up_at(self, size: int) -> None:
        """Stops reading a body that is too large. Django refuses it after checking the caller."""
        self.size, self.is_whole = size, False

    def put_in(self, environ: WSGIEnvironment) -> WSGIEnvironment:
        self.file.seek(0)
        stream = self.file if self.is_whole else _TooLarge()
        return {**environ, "wsgi.input": stream, "CONTENT_LENGTH": str(self.size)}

    def close(self) -> None:
        self.file.close()


class _TooLarge(io.RawIOBase):
    """A stream that refuses to be read, so that a cut body is never taken for a whole one."""

    def readinto(self, buffer: Any) -> int:
        raise body_sizes.json_too_large()
