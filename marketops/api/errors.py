"""Every error under /api/ is an RFC 9457 problem."""

import logging
import sys
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response

from marketops.db import locks
from marketops.i18n.messages import gettext as _
from marketops.problems import Invalid, NotFound, Problem, Unavailable

MEDIA_TYPE = "application/problem+json"
RETRY_SECONDS = "1"
HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": RETRY_SECONDS},
    503: {"Retry-After": RETRY_SECONDS},
}

logger = logging.getLogger(__name__)


def problem_response(error: Exception, context: dict[str, Any]) -> Response | None:
    problem = _as_problem(error, context["view"])
    if problem is None:
        return None
    # A problem is JSON, whichever format the view would have used.
    context["request"].accepted_renderer = JSONRenderer()
    context["request"].accepted_media_type = MEDIA_TYPE
    headers = HEADERS.get(problem.status)
    return Response(problem.as_json(), problem.status, headers=headers, content_type=MEDIA_TYPE)


def _as_problem(error: Exception, view: Any) -> Problem | None:
    if isinstance(error, Problem):
        return error
    if isinstance(error, exceptions.ValidationError):
        return Invalid.from_fields(error.detail)
    if isinstance(error, exceptions.NotAuthenticated):
        return Problem.of(401, error.default_code, _("Send Authorization: Bearer TOKEN."))
    if isinstance(error, exceptions.UnsupportedMediaType):
        detail = _("Send this body as Content-Type: %(type)s.")
        taken = view.parser_classes[0].media_type
        return Problem.of(415, error.default_code, detail % {"type": taken})
    if isinstance(error, exceptions.APIException):
        return Problem.of(error.status_code, error.default_code, str(error.detail))
    if isinstance(error, SuspiciousOperation):
        return Invalid(str(error))
    # A lock's timeout goes on to the middleware, which answers it for pages too.
    if isinstance(error, OperationalError | InterfaceError) and not locks.is_timeout(error):
        logger.exception("The database failed during a request")
        return database_silent()
    return None


def database_silent() -> Problem:
    return Unavailable(_("The database did not answer. Repeat the request with the same key."))


def busy() -> Problem:
    return Unavailable(
        _("The request waited too long behind other work, and nothing was changed. Send it again.")
    )


def answer(request: HttpRequest, problem: Problem) -> HttpResponse:
    response: HttpResponse
    if request.path.startswith("/api/"):
        response = JsonResponse(problem.as_json(), status=problem.status, content_type=MEDIA_TYPE)
    else:
        response = render(request, "problem.html", {"problem": problem}, status=problem.status)
    for name, value in HEADERS.get(problem.status, {}).items():
        response.headers[name] = value
    return response


@csrf_exempt
def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    if not request.path.endswith("/"):
        detail = _("Nothing is at this address. Addresses end with a slash.")
    elif request.path.startswith("/api/"):
        detail = _("Nothing is at this address. The routes are listed at /api/docs/.")
    else:
        detail = _("Nothing is at this address.")
    return answer(request, NotFound(detail))


def server_error(request: HttpRequest) -> HttpResponse:
    # A wait in a middleware, outside any view, ends here.
    if locks.is_timeout(sys.exception()):
        return answer(request, busy())
    return answer(request, Problem.of(500, "server_error", _("Something failed on our side.")))
