"""Finding a route among the product's two thousand, which Django would try one by one."""

import re
from collections.abc import Sequence
from functools import cached_property

from django.urls import ResolverMatch, URLPattern, URLResolver
from django.urls.resolvers import RoutePattern
from django_stubs_ext import StrOrPromise

Route = URLPattern | URLResolver

FIRST_WORD = re.compile(r"[\w-]+(?=[/.])")


class ByFirstWord(URLResolver):
    """Like `include`, but it tries only the routes that begin as the address does."""

    def __init__(self, routes: Sequence[Route]) -> None:
        super().__init__(RoutePattern(""), routes)

    def resolve(self, path: StrOrPromise) -> ResolverMatch:
        return self._groups.get(_first_word(str(path)), self._groups[None]).resolve(path)

    @cached_property
    def _groups(self) -> dict[str | None, URLResolver]:
        """A route that has no fixed first word keeps its place in every group."""
        words = [
            _first_word(str(route.pattern)) if isinstance(route.pattern, RoutePattern) else None
            for route in self.url_patterns
        ]
        routes = list(zip(words, self.url_patterns, strict=True))
        return {
            word: URLResolver(self.pattern, [route for its, route in routes if its in (word, None)])
            for word in {*words, None}
        }


def _first_word(text: str) -> str | None:
    return found[0] if (found := FIRST_WORD.match(text)) else None
