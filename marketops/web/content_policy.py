"""Where the content security policy of `settings` is loosened for a library's pages."""

from collections.abc import Callable
from typing import Any

from csp.constants import SELF, UNSAFE_EVAL, UNSAFE_INLINE
from csp.middleware import CSPMiddleware, PolicyParts
from django.http import HttpRequest, HttpResponse

# Swagger UI and the admin's theme style elements inline, and the theme's Alpine.js evaluates text.
ALLOWED_UNDER = {
    "/api/docs/": {"style-src": [SELF, UNSAFE_INLINE]},
    "/admin/": {"style-src": [SELF, UNSAFE_INLINE], "script-src": [SELF, UNSAFE_EVAL]},
}


class PolicyByPath(CSPMiddleware):
    def get_policy_parts(self, request: HttpRequest, *args: Any, **kwargs: Any) -> PolicyParts:
        more = (each for start, each in ALLOWED_UNDER.items() if request.path.startswith(start))
        return PolicyParts(update=next(more, None))


def middleware(respond: Callable[[HttpRequest], HttpResponse]) -> Any:
    return PolicyByPath(respond)
