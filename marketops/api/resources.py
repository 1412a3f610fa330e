"""A resource is one model as users meet it: its fields, its rows and the operations on it.

Declaring one gives it REST routes. Staff pages and the admin are built from the same declaration.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Model, QuerySet
from django_stubs_ext import StrOrPromise
from rest_framework.serializers import JSONField, ListField

from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.api import past
from marketops.api.filters import Filters
from marketops.api.outputs import AnyField, Output, ShownOnce
from marketops.db.columns import public_key
from marketops.inputs import Reference, find
from marketops.operations import Operation
from marketops.problems import NotFound

Narrow = Callable[[QuerySet[Any], Actor], QuerySet[Any]]

RESOURCES: dict[type[Model], "Resource"] = {}


class Subset(NamedTuple):
    """What a list shows unless `all=true` is asked for; `label` describes that option."""

    narrow: Narrow
    label: StrOrPromise


@dataclass(eq=False)
class Resource:
    path: str
    model: type[Model]
    fields: Sequence[str]
    _: KW_ONLY
    declared: Mapping[str, AnyField] = field(default_factory=dict)
    # For a proxy of another resource's model: the fields that go by other words here.
    labels: Mapping[str, StrOrPromise] = field(default_factory=dict)
    prefetch: Sequence[str] = ()
    # Applied to every read, after the scope: to annotate, or to bring derived rows up to date.
    prepare: Narrow = lambda rows, actor: rows
    annotated: Sequence[str] = ()
    # A write's result lacks what `prepare` adds, so it is read again for the answer.
    rereads: bool = False
    subset: Subset | None = None
    # The reference that names a row in addresses, where that is not the model's public key.
    named_by: str | None = None
    create: Operation[..., Any] | None = None
    update: Operation[..., Any] | None = None
    actions: Sequence[Operation[..., Any]] = ()
    # Those of `create` and `actions` that REST also takes many at a time.
    batches: Sequence[Operation[..., Any]] = ()
    # For pages: a few words on a row that no longer means what its columns say.
    remark: Callable[[Any], StrOrPromise] = lambda row: ""
    # On a live data set its routes and pages answer 404.
    sandbox_only: bool = False

    def __post_init__(self) -> None:
        if RESOURCES.setdefault(self.model, self) is not self:
            raise ValueError(f"{self.model.__name__} has two resources")

    @cached_property
    def output(self) -> type[Output]:
        stored = [name for name in self.fields if name not in self.declared]
        meta = type(
            "Meta", (), {"model": self.model, "fields": self.fields, "read_only_fields": stored}
        )
        return type(f"{self.model.__name__}Serializer", (Output,), {"Meta": meta, **self.declared})

    @cached_property
    def presenter(self) -> Output:
        """One instance for every request: building its fields costs more than using them."""
        presenter = self.output()
        # This also builds the fields now, before threads share them.
        for name, shown in presenter.fields.items():
            shown.label = self.labels.get(name, shown.label)
        return presenter

    @cached_property
    def shown_fields(self) -> dict[str, AnyField]:
        """The fields that can be shown for a stored row."""
        fields = self.presenter.fields
        return {name: each for name, each in fields.items() if not isinstance(each, ShownOnce)}

    @cached_property
    def filters(self) -> Filters:
        filters = Filters(self.stored_fields)
        filters.by_name |= past.filters_of(self.model)
        return filters

    @cached_property
    def stored_fields(self) -> dict[str, AnyField]:
        """The fields that the database can filter and sort by."""
        columns = {*(each.name for each in self.model._meta.concrete_fields), *self.annotated}
        return {
            name: shown
            for name, shown in self.presenter.fields.items()
            if columns.intersection(shown.source_attrs[:1]) and not isinstance(shown, JSONField)
        }

    @cached_property
    def sortable_fields(self) -> dict[str, AnyField]:
        stored = self.stored_fields.items()
        return {name: each for name, each in stored if not isinstance(each, ListField)}

    @property
    def record_operations(self) -> list[Operation[..., Any]]:
        return [*([self.update] if self.update else []), *self.actions]

    def rows(self, actor: Actor) -> QuerySet[Any]:
        rows = self.prepare(visible(self.model, actor), actor)
        return rows.select_related(*self._joins).prefetch_related(*self.prefetch)

    def listed(self, actor: Actor, query: Mapping[str, Sequence[str]]) -> QuerySet[Any]:
        query = dict(query)
        if past.is_asked(self.model, query):
            rows = past.take_rows(self.model, actor, query).select_related(*self._joins)
        else:
            rows = self.rows(actor)
        if self.subset and not self.filters.take_flag(query, "all"):
            rows = self.subset.narrow(rows, actor)
        return self.filters.apply(rows, query)

    def get(self, actor: Actor, name: str) -> Any:
        rows = self.rows(actor)
        if self.named_by:
            reference = self.presenter.fields[self.named_by]
            assert isinstance(reference, Reference)
            named = find(reference.among(actor), name)
            row = named and rows.filter(**{self.named_by: named}).first()
        else:
            row = find(rows, name)
        if row is None:
            raise NotFound
        return row

    def name_of(self, row: Model) -> str:
        named = getattr(row, self.named_by) if self.named_by else row
        return str(getattr(named, public_key(type(named))))

    def lists_of(self, row: Model | None) -> dict[str, str]:
        """The row's list values.

        A form always sends a list, so it must open with the stored one.
        """
        values = self.present(row) if row else {}
        return {
            name: " ".join(map(str, value))
            for name, value in values.items()
            if isinstance(value, list)
        }

    def values_of(self, row: Model) -> dict[str, str]:
        """What a form for changing it opens with."""
        texts = {
            name: ""
            if value is None
            else str(value).lower()
            if isinstance(value, bool)
            else str(value)
            for name, value in self.present(row).items()
            if not isinstance(value, dict) and name != "participant"
        }
        return texts | self.lists_of(row)

    def present(self, result: Any) -> Any:
        return self.presenter.to_representation(result)

    @cached_property
    def _joins(self) -> list[Any]:
        joins = []
        for shown in self.presenter.fields.values():
            by_name = isinstance(shown, Reference) and shown.key != "id"
            if path := shown.source_attrs if by_name else shown.source_attrs[:-1]:
                joins.append("__".join(path))
        # Without arguments, `select_related` would follow every key.
        return joins or [None]
