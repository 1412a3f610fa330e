"""Finding records by what people know of them. The search box and autocomplete both use it."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any

from django.db.models import Model, Q, QuerySet

from marketops.access.actors import Actor
from marketops.api.resources import Resource
from marketops.db.columns import public_key
from marketops.inputs import stored_name

TEXT_CHARACTERS_MAX = 100
FOUND_MAX = 10
NOTHING = Q(pk__in=[])
ACCENTED = {"a": "áàâãä", "c": "ç", "e": "éèêë", "i": "íìï", "n": "ñ", "o": "óòôõö", "u": "úùü"}

SEARCHABLE: dict[type[Model], "Searchable"] = {}


@dataclass(frozen=True)
class Searchable:
    """A resource that is found by its public name, and by whatever `also` matches."""

    resource: Resource
    also: Callable[[Actor, str], Q] = lambda actor, text: NOTHING
    _: KW_ONLY
    position: int = 50
    # The rows worth suggesting in a form.
    usable: Q | None = None

    def __post_init__(self) -> None:
        SEARCHABLE[self.resource.model] = self


def cleaned(text: str) -> str:
    printable = "".join(each if each.isprintable() else " " for each in text[:TEXT_CHARACTERS_MAX])
    return " ".join(printable.split())


def folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text)
    return "".join(each for each in letters if not unicodedata.combining(each)).lower()


def named(model: type[Model], text: str) -> Q:
    """Matches a whole id, or the start of a code."""
    key, name = public_key(model), stored_name(model, text.removeprefix("#"))
    if not name:
        return NOTHING
    return Q(id=name) if key == "id" else Q(**{f"{key}__istartswith": name})


def worded(column: str, text: str) -> Q:
    """Matches text with all these words, ignoring case and accents in any database locale."""
    patterns = ("".join(map(_any_spelling, word)) for word in folded(text).split())
    return Q(*((f"{column}__iregex", pattern) for pattern in patterns)) or NOTHING


def _any_spelling(letter: str) -> str:
    accented = ACCENTED.get(letter)
    return f"[{letter}{accented}{accented.upper()}]" if accented else re.escape(letter)


def matching(rows: QuerySet[Any], actor: Actor, text: str) -> QuerySet[Any]:
    searchable = SEARCHABLE.get(rows.model)
    also = searchable.also(actor, text) if searchable else NOTHING
    return rows.filter(named(rows.model, text) | also)


def best_first(rows: QuerySet[Any]) -> QuerySet[Any]:
    key = public_key(rows.model)
    return rows.order_by("-id" if key == "id" else key)


def find_all(actor: Actor, text: str) -> Iterator[tuple[Resource, list[Any]]]:
    """The first few of each kind that has any."""
    for searchable in sorted(SEARCHABLE.values(), key=lambda each: each.position):
        rows = matching(searchable.resource.rows(actor), actor, cleaned(text))
        if found := list(best_first(rows)[:FOUND_MAX]):
            yield searchable.resource, found
