"""Answers to requests that never reach Django's handler. They need no thread and no database."""

from collections.abc import Callable, Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from django.http import HttpRequest, HttpResponse
from django.utils import translation

from marketops.api import errors
from marketops.i18n.messages import gettext as _
from marketops.monitoring import requests
from marketops.problems import Invalid, Problem, Unavailable
from marketops.web import bodies, content_policy


class RefusalError(Exception):
    def __init__(self, problem: Callable[[], Problem]) -> None:
        """The problem is made later, in the caller's language."""
        self.problem = problem

    def respond(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        """A WSGI application."""
        view = requests.middleware(content_policy.middleware(self._view))
        response = view(bodies.without_body(environ))
        start_response(f"{response.status_code} {response.reason_phrase}", [*response.items()])
        return [response.content]

    def _view(self, request: HttpRequest) -> HttpResponse:
        with translation.override(translation.get_language_from_request(request)):
            return errors.answer(request, self.problem())


def cut_short() -> Problem:
    return Invalid(_("The body broke off before its end."))


def too_slow() -> Problem:
    detail = _("The body stopped arriving, or arrived too slowly.")
    return Problem.of(408, "request_timeout", detail)


def no_room() -> Problem:
    return Unavailable(_("There is no room for another large body now. Send it again shortly."))
