"""How records are shown: prices as decimal strings, other records by their public names."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import Any

from django.db import models
from django.db.models import QuerySet
from django.db.models.functions import Cast
from django.utils.text import capfirst
from drf_spectacular.utils import inline_serializer
from rest_framework import serializers
from rest_framework.validators import UniqueValidator

from marketops.api.worded import Translated
from marketops.i18n.sentences import SentenceField
from marketops.inputs import Day, Exact, Instant, Reference, Whole

AnyField = serializers.Field[Any, Any, Any, Any]


class Output(serializers.ModelSerializer[Any]):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        SentenceField: Translated,
        models.DecimalField: Exact,
        models.DateField: Day,
        models.DateTimeField: Instant,
        models.BigAutoField: Whole,
        models.BigIntegerField: Whole,
        models.IntegerField: Whole,
        models.PositiveIntegerField: Whole,
        models.PositiveSmallIntegerField: Whole,
        models.PositiveBigIntegerField: Whole,
    }

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        column = relation_info.model_field
        return Reference, {
            "model": relation_info.related_model,
            "label": column.verbose_name,
            "allow_null": column.null,
        }

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        # A filter reads its value with this field, and must be able to name a row that exists.
        kind, options = super().build_standard_field(field_name, model_field)
        options["validators"] = [
            each for each in options.get("validators", ()) if not isinstance(each, UniqueValidator)
        ]
        # DRF drops a label that reads as the field's name, and would then make up an English one.
        options["label"] = capfirst(model_field.verbose_name)
        return kind, options

    def get_uniqueness_extra_kwargs(
        self, field_names: Any, declared_fields: Any, extra_kwargs: Any
    ) -> Any:
        # Nothing is written through an output, so DRF's search for unique keys is wasted time.
        return {}, {}


class ShownOnce(serializers.CharField):
    """A secret shown only in the answer that creates it. A repeated request gets null."""

    def __init__(self, **options: Any) -> None:
        super().__init__(read_only=True, allow_null=True, **options)


def choice_name(field: serializers.ChoiceField, value: str) -> str:
    """Its label. A code that its own label quotes, such as PNP, is how people say it."""
    label = str(field.choices.get(value, value))
    return value if f"({value})" in label else label


def column_path(field: AnyField) -> str:
    """The ORM path of the value that the field shows. A withheld field has an annotation."""
    return getattr(field, "annotation", None) or stored_path(field)


def stored_path(field: AnyField) -> str:
    path = "__".join(field.source_attrs)
    return f"{path}__{field.key}" if isinstance(field, Reference) else path


def plain_rows(output: Output, rows: QuerySet[Any]) -> list[dict[str, Any]]:
    """What `output` would give for each row, without building model instances."""
    fields = output.fields
    found = rows.values_list(*map(_column, fields.values()))
    columns = map(_worded, fields.values(), zip(*found, strict=True))
    return [dict(zip(fields, values, strict=True)) for values in zip(*columns, strict=True)]


def _column(field: AnyField) -> str | Cast:
    """Times are read as text, so that only the distinct ones are parsed."""
    path = column_path(field)
    return Cast(path, models.TextField()) if isinstance(field, Instant) else path


def _worded(field: AnyField, values: Sequence[Any]) -> Iterator[Any]:
    """Formats each distinct value once: rows written together share most of their values."""
    read = datetime.fromisoformat if isinstance(field, Instant) else lambda value: value
    words = {value: field.to_representation(read(value)) for value in set(values) - {None}}
    return map(words.get, values)


def whole_list(results: Iterable[Any]) -> dict[str, Any]:
    """A list that is never paged, in the envelope that all lists have."""
    return {"next": None, "previous": None, "results": list(results)}


@cache
def whole_list_of(item: type[serializers.Serializer[Any]]) -> Any:
    """The schema of a `whole_list`."""
    link: dict[str, Any] = {"allow_null": True}
    return inline_serializer(
        f"Whole{item.__name__.removesuffix('Serializer')}List",
        {
            "next": serializers.URLField(**link),
            "previous": serializers.URLField(**link),
            "results": item(many=True),
        },
    )
