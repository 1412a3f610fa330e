"""Fields that only some of a row's readers may know.

Each is shown, filtered and sorted by an annotation, which is null for any other reader. So neither
a filter nor an order gives the value away.
"""

from collections.abc import Callable
from typing import Any

from django.db.models import Case, F, Model, Q, QuerySet, When

from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.api.outputs import AnyField, column_path, stored_path
from marketops.api.resources import RESOURCES
from marketops.inputs import Reference, Text, Whole

# Given a firm, the rows in which it may know the field. The house knows it in all.
Knowing = Callable[[Participant], Q]


class Withheld(AnyField):
    """Its resource needs `prepare=reveal`. A row that was read without that shows null."""

    def __init__(self, *arguments: Any, known_in: Knowing, **options: Any) -> None:
        super().__init__(*arguments, read_only=True, allow_null=True, **options)
        self.known_in = known_in

    @property
    def annotation(self) -> str:
        return f"known_{self.field_name}"

    def get_attribute(self, instance: Model) -> Any:
        return getattr(instance, self.annotation, None)


class WithheldReference(Withheld, Reference):
    pass


class WithheldWhole(Withheld, Whole):
    pass


class WithheldText(Withheld, Text):
    pass


def reveal(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    """Gives each withheld field of the rows' resource the value that the actor may know."""
    known: dict[str, F | Case] = {}
    for field in RESOURCES[rows.model].presenter.fields.values():
        if isinstance(field, Withheld):
            value, firm = F(stored_path(field)), actor.participant
            known[column_path(field)] = Case(When(field.known_in(firm), value)) if firm else value
    revealed: QuerySet[Any] = rows.annotate(**known)
    return revealed
