"""Reads so frequent that building their SQL each time would cost more than running it."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import Model, QuerySet

from marketops.db import sql
from marketops.db.prepared import Prepared

# Gives a query set. It is called only once, so it must not depend on the time or on any row.
FixedRows = Callable[[], QuerySet[Any, Any]]

# Each gives the text of a query for one value.
_SCALARS: list[Callable[[], str]] = []


def rows(build: FixedRows) -> Callable[[], list[tuple[Any, ...]]]:
    """A function that runs the `values_list`. Values come as the driver gives them."""
    statement = cache(lambda: Prepared(_text(build)))
    return lambda: sql.rows(statement())


def _text(build: FixedRows) -> str:
    # With its constants in the text, the planner can choose a partial index.
    text: str = connection.ops.compose_sql(*build().query.sql_with_params())  # type: ignore[attr-defined]
    return text.replace("%", "%%")


def value(query: str | FixedRows) -> Callable[[], Any]:
    """A function that gives the query's one value, or None.

    Under `sql.reusing_answers`, the first such function to be called fetches the values of all.
    """
    text = cache(lambda: Prepared(query if isinstance(query, str) else _text(query)))
    number = len(_SCALARS)
    _SCALARS.append(text)

    def read() -> Any:
        if sql.is_reusing_answers():
            return sql.rows(_all_values(len(_SCALARS)))[0][number]
        return sql.value(text())

    return read


@cache
def _all_values(count: int) -> Prepared:
    return Prepared("SELECT " + ", ".join(f"({text()})" for text in _SCALARS[:count]))


def least(build: FixedRows, field: str) -> Callable[[], Any]:
    """A function that gives the field's least value, or None."""
    return _first(lambda: build().filter(**{f"{field}__isnull": False}).order_by(field), field)


def greatest(build: FixedRows, field: str) -> Callable[[], Any]:
    return _first(
        lambda: build().filter(**{f"{field}__isnull": False}).order_by(f"-{field}"), field
    )


def _first(build: FixedRows, field: str) -> Callable[[], Any]:
    return value(lambda: build().values_list(field)[:1])


class Select:
    """Whole rows of joined tables, as instances. `rest` is what follows FROM.

    Each keyword is a table's alias there. The first is the record's own, and the others are its
    relations, named as the ORM names them. `without` lists columns that are read only if asked for.
    """

    def __init__(self, rest: str, *, without: tuple[str, ...] = (), **tables: type[Model]) -> None:
        self._tables = [
            (alias, model, [f for f in model._meta.concrete_fields if f.name not in without])
            for alias, model in tables.items()
        ]
        columns = (
            f'{alias}."{field.column}"' for alias, _, fields in self._tables for field in fields
        )
        self._statement = Prepared(f"SELECT {', '.join(columns)} FROM {rest}")

    def all(self, *parameters: Any) -> list[Any]:
        return [self._record(iter(row)) for row in sql.rows(self._statement, parameters)]

    def first(self, *parameters: Any) -> Any:
        return next(iter(self.all(*parameters)), None)

    def _record(self, values: Iterator[Any]) -> Model:
        record, *relations = (_instance(model, fields, values) for _, model, fields in self._tables)
        assert record
        for (alias, *_), related in zip(self._tables[1:], relations, strict=True):
            record._state.fields_cache[alias] = related
        return record


def _instance(model: type[Model], fields: list[Any], values: Iterator[Any]) -> Model | None:
    row = [
        field.from_db_value(each, None, connection) if hasattr(field, "from_db_value") else each
        for field, each in zip(fields, values, strict=False)
    ]
    made = model.from_db(connection.alias, [field.attname for field in fields], row)
    # An outer join that found nothing.
    return None if made.pk is None else made
