"""A list's order, and the rows that follow a place in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from django.db.models import F, Q, QuerySet

from marketops.api.outputs import AnyField, column_path
from marketops.db.columns import list_order
from marketops.i18n.messages import gettext as _
from marketops.inputs import quoted
from marketops.problems import Invalid

PARAMETER = "sort"
KEYS_MAX = 3


class Key(NamedTuple):
    path: str
    descends: bool
    may_be_null: bool = True


@dataclass(frozen=True)
class Order:
    """Its last key is unique. A null is greater than any value, as it is to PostgreSQL."""

    keys: Sequence[Key]

    @classmethod
    def oldest_first(cls, rows: QuerySet[Any]) -> Self:
        return cls([Key(list_order(rows), descends=False, may_be_null=False)])

    @classmethod
    def read(cls, text: str, fields: Mapping[str, AnyField], rows: QuerySet[Any]) -> Self:
        """From field names with commas between them. A minus before one reverses it."""
        terms, unique = [term.strip() for term in text.split(",")], list_order(rows)
        if len(terms) > KEYS_MAX:
            detail = _("Sort by %(most)d fields at most.") % {"most": KEYS_MAX}
            raise Invalid(detail, field=PARAMETER)
        keys = []
        for term in terms:
            if (name := term.removeprefix("-")) not in fields:
                detail = _("This list does not sort by %(name)s. It sorts by: %(names)s.")
                names = {"name": quoted(name), "names": ", ".join(fields)}
                raise Invalid(detail % names, field=PARAMETER)
            path = column_path(fields[name])
            keys.append(Key(path, descends=term != name, may_be_null=path != unique))
        if keys[-1].path != unique:
            keys.append(Key(unique, keys[-1].descends, may_be_null=False))
        return cls(keys)

    def backwards(self) -> Self:
        return replace(self, keys=[key._replace(descends=not key.descends) for key in self.keys])

    def after(self, rows: QuerySet[Any], place: Sequence[Any] | None) -> QuerySet[Any]:
        """The rows in this order, from just after that place or else from the first."""
        named = dict(zip(self._names, self.keys, strict=True))
        rows = rows.annotate(**{name: F(key.path) for name, key in named.items()})
        rows = rows.order_by(*(f"-{name}" if key.descends else name for name, key in named.items()))
        if place is None:
            return rows
        later, tied = Q(pk__in=[]), Q()
        for (name, key), value in zip(named.items(), place, strict=True):
            later |= tied & _beyond(name, key, value)
            tied &= Q((f"{name}__isnull", True) if value is None else (name, value))
        return rows.filter(later)

    def place_of(self, row: Any) -> list[Any]:
        """For a row that `after` gave. It holds values, so it stays good if that row changes."""
        return [getattr(row, name) for name in self._names]

    @property
    def _names(self) -> list[str]:
        return [f"sort_key_{number}" for number in range(len(self.keys))]


def _beyond(name: str, key: Key, value: Any) -> Q:
    if value is None:
        return Q((f"{name}__isnull", False)) if key.descends else Q(pk__in=[])
    if key.descends:
        return Q((f"{name}__lt", value))
    greater = Q((f"{name}__gt", value))
    return greater | Q((f"{name}__isnull", True)) if key.may_be_null else greater
