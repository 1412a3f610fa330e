"""Django's WSGI handler, for which a body without Content-Length is never an empty one."""

from contextlib import closing
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.db import Error

from marketops.api import errors
from marketops.i18n.messages import gettext as _
from marketops.problems import Problem
from marketops.web import bodies, refusals
from marketops.web.pools import SAFE_METHODS

PIECE_BYTES = 2**16


class Handler(WSGIHandler):
    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Any:
        if not _may_hide_a_body(environ):
            return super().__call__(environ, start_response)
        with closing(bodies.Body()) as body:
            try:
                _read(environ, body)
            except refusals.RefusalError as refusal:
                return refusal.respond(environ, start_response)
            return super().__call__(body.put_in(environ), start_response)


def _may_hide_a_body(environ: WSGIEnvironment) -> bool:
    length = bodies.declared_length(environ)
    if length or environ["REQUEST_METHOD"] in SAFE_METHODS:
        return False
    if "HTTP_TRANSFER_ENCODING" in environ:
        return True
    return length is None and (_can_read_to_end(environ) or not _is_http_1(environ))


def _read(environ: WSGIEnvironment, body: bodies.Body) -> None:
    if not _can_read_to_end(environ):
        raise refusals.RefusalError(_length_required)
    most, is_sender_known = settings.DATA_UPLOAD_MAX_MEMORY_SIZE, False
    try:
        while piece := environ["wsgi.input"].read(PIECE_BYTES):
            size = body.size + len(piece)
            if size > most and not is_sender_known:
                most, is_sender_known = bodies.allowance_for(environ).body_bytes, True
            if size > most:
                return body.give_up_at(size)
            body.add(piece)
    except OSError as error:
        raise refusals.RefusalError(refusals.cut_short) from error
    except Error as error:
        raise refusals.RefusalError(errors.database_silent) from error
    # Some servers, granian among them, cannot tell a broken-off body from a complete one.
    is_announced = "HTTP_TRANSFER_ENCODING" in environ or (
        environ.get("CONTENT_TYPE") and not _is_http_1(environ)
    )
    if is_announced and not body.size:
        raise refusals.RefusalError(_length_required)
    return None


def _can_read_to_end(environ: WSGIEnvironment) -> bool:
    """Without this flag, WSGI allows no reading beyond Content-Length."""
    return bool(environ.get("wsgi.input_terminated"))


def _is_http_1(environ: WSGIEnvironment) -> bool:
    """In HTTP/1, a request with neither a length nor an encoding has no body."""
    return str(environ.get("SERVER_PROTOCOL")).startswith("HTTP/1")


def _length_required() -> Problem:
    detail = _("This server cannot tell where the body ends. Send it with Content-Length.")
    return Problem.of(411, "length_required", detail)
