"""A request waits only so long for a lock, and then answers 503."""

from collections.abc import Callable
from math import ceil

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from marketops.api import errors
from marketops.db import locks
from marketops.web import attempts


class Middleware:
    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        attempt = attempts.current.get()
        # In whole seconds, so that the connection's setting seldom has to change.
        seconds = max(ceil(settings.REQUEST_WAIT_SECONDS - attempts.waited()), 1)
        locks.limit_waits(seconds, clearing=attempt.clearing_seconds if attempt else None)
        response = self.respond(request)
        if response.status_code == 503:
            response.headers.setdefault("Retry-After", errors.RETRY_SECONDS)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not locks.is_timeout(error):
            return None
        attempt = attempts.current.get()
        if attempt and attempt.clearing_seconds:
            attempt.is_blocked = True
            # A placeholder that the front never sends. A 503 would be logged as a failure.
            return HttpResponse(status=202)
        return errors.answer(request, errors.busy())
