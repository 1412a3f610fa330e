"""Between ASGI, which the server speaks, and WSGI, which Django runs fastest under."""

import sys
from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote_to_bytes
from wsgiref.types import WSGIApplication, WSGIEnvironment

PIECE_BYTES = 2**18


def environ_of(scope: Mapping[str, Any]) -> WSGIEnvironment:
    """The WSGI environment of a request, without its body."""
    host, port = scope.get("server") or ("localhost", 80)
    root = scope.get("root_path", "")
    environ = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": root,
        "PATH_INFO": unquote_to_bytes(scope["raw_path"]).decode("latin-1").removeprefix(root),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_NAME": host,
        "SERVER_PORT": str(port),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "REMOTE_ADDR": scope["client"][0] if scope.get("client") else "",
        "wsgi.url_scheme": scope["scheme"],
        "wsgi.errors": sys.stderr,
    }
    for name, value in scope["headers"]:
        # A name with an underscore could be mistaken for a header that a trusted proxy sets.
        if b"_" in name:
            continue
        key, text = name.decode("latin-1").upper().replace("-", "_"), value.decode("latin-1")
        if key in ("CONTENT_TYPE", "CONTENT_LENGTH"):
            environ[key] = text
        elif (key := f"HTTP_{key}") in environ:
            environ[key] += ("; " if key == "HTTP_COOKIE" else ",") + text
        else:
            environ[key] = text
    # The server has already decoded the chunks.
    if environ.pop("HTTP_TRANSFER_ENCODING", None):
        environ.pop("CONTENT_LENGTH", None)
    return environ


class Answer:
    """A WSGI application's response, read a piece at a time. Every method may use the database."""

    status: int
    headers: list[tuple[bytes, bytes]]

    def __init__(self, application: WSGIApplication, environ: WSGIEnvironment) -> None:
        self._response = application(environ, self._start)
        self._parts = iter(self._response)
        self.piece, self.has_more = b"", True
        self.read_on()

    def read_on(self) -> None:
        parts, size = [], 0
        try:
            for part in self._parts:
                parts.append(part)
                size += len(part)
                if size >= PIECE_BYTES and getattr(self._response, "streaming", False):
                    break
            else:
                self.close()
        except BaseException:
            self.close()
            raise
        self.piece = b"".join(parts)

    def close(self) -> None:
        self.has_more = False
        if hasattr(self._response, "close"):
            self._response.close()

    def _start(self, status: str, headers: list[tuple[str, str]], error: Any = None) -> Any:
        self.status = int(status[:3])
        self.headers = [
            (name.lower().encode("latin-1"), value.strip().encode("latin-1"))
            for name, value in headers
        ]
