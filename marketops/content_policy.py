"""The content security policy: nothing from elsewhere, and no inline script."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

STRICT = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none';"
    " form-action 'self'; frame-ancestors 'none'"
)
INLINE_STYLES = "; style-src 'self' 'unsafe-inline'"
# Swagger UI and the admin's theme style elements inline, and the theme's Alpine.js evaluates text.
LOOSER = {
    "/api/docs/": INLINE_STYLES,
    "/admin/": f"{INLINE_STYLES}; script-src 'self' 'unsafe-eval'",
}


def middleware(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def with_policy(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        more = "".join(text for start, text in LOOSER.items() if request.path.startswith(start))
        response.headers["Content-Security-Policy"] = STRICT + more
        return response

    return with_policy
