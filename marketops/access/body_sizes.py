"""How large a request's body may be, judged by its declared length before any of it is read.

Django reads no further than that length, but would spool a file of any size to disk. A body that
declares none is measured by `marketops.web`, which stops reading at these same limits.
"""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from marketops.access.actors import Actor
from marketops.access.models import User
from marketops.i18n.messages import gettext as _
from marketops.problems import TooLarge

PARTICIPANT_BYTES_MAX = 32 * 2**20


def file_bytes_max(actor: Actor) -> int:
    return settings.UPLOAD_BYTES_MAX if actor.is_house else PARTICIPANT_BYTES_MAX


def json_too_large() -> TooLarge:
    detail = _("A JSON body may have %(most)d bytes at most.")
    return TooLarge(detail % {"most": settings.JSON_BYTES_MAX})


def check_file(actor: Actor, size: int) -> None:
    if size > PARTICIPANT_BYTES_MAX and not actor.is_house:
        detail = _("A participant's file may have 32 MiB at most. Zip it, or split it.")
        raise TooLarge(detail, field="file")
    if size > settings.UPLOAD_BYTES_MAX:
        raise TooLarge(_("A file may have 2 GiB at most."), field="file")


def check_upload(actor: Actor, request: HttpRequest) -> None:
    """Allows a margin for the other fields. The service checks the file's exact size."""
    check_file(actor, _declared(request) - settings.DATA_UPLOAD_MAX_MEMORY_SIZE)


def middleware(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """For pages, whose forms the CSRF check reads before any view. The API's parsers check it."""

    def limited(request: HttpRequest) -> HttpResponse:
        if not request.path.startswith("/api/"):
            try:
                _check_form(request)
            except TooLarge as problem:
                return render(request, "problem.html", {"problem": problem}, status=problem.status)
        return respond(request)

    return limited


def _check_form(request: HttpRequest) -> None:
    if _declared(request) <= (most := settings.DATA_UPLOAD_MAX_MEMORY_SIZE):
        return None
    if request.content_type == "multipart/form-data" and isinstance(request.user, User):
        actor = Actor.of_user(request.user, request)
        if not actor.read_only:
            return check_upload(actor, request)
    raise TooLarge(_("A form may have %(most)d bytes at most.") % {"most": most})


def _declared(request: HttpRequest) -> int:
    try:
        return int(request.META.get("CONTENT_LENGTH") or 0)
    except ValueError:
        # Without a valid length, Django reads no body at all.
        return 0
