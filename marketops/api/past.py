"""`?date=` on a list: its rows as they stood at that day's end."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from django.db.models import Model, QuerySet
from rest_framework import serializers

from marketops.access.actors import Actor
from marketops.api.filters import Filter
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day
from marketops.problems import Invalid


class _PastDay(Filter):
    """It describes the option to forms and to the schema. `take_rows` is what reads it."""

    def narrow(self, rows: QuerySet[Any], texts: Sequence[str]) -> QuerySet[Any]:
        raise Invalid(_("Only the staff pages and the API show a past day."), field=NAME)


NAME = "date"
FILTER = _PastDay(Day(label=_("at the end of")), "exact")
# For each model whose past is kept, the rows that an actor sees of a day.
READERS: dict[type[Model], Callable[[Actor, date], QuerySet[Any]]] = {}


def filters_of(model: type[Model]) -> dict[str, Filter]:
    return {NAME: FILTER} if model in READERS else {}


def is_asked(model: type[Model], query: Any) -> bool:
    return model in READERS and bool(query.get(NAME))


def take_rows(model: type[Model], actor: Actor, query: dict[str, Sequence[str]]) -> QuerySet[Any]:
    """Takes the date out of the query, and leaves the filters."""
    text, *others = query.pop(NAME)
    if others or "id" in query:
        raise Invalid(_("Give one date, and no id with it."), field=NAME)
    try:
        day = FILTER.field.to_internal_value(text)
    except serializers.ValidationError as error:
        raise Invalid.from_fields({NAME: error.detail}) from error
    return READERS[model](actor, day)
