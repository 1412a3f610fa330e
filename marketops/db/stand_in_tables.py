"""Reading a model's rows from a SELECT in place of its table."""

from collections.abc import Sequence
from copy import copy
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.db.models.sql.datastructures import BaseTable

M = TypeVar("M", bound=Model)


class _Selected(BaseTable):
    select: str
    parameters: Sequence[Any]

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        alias = compiler.quote_name_unless_alias(self.table_alias)
        return f"({self.select}) {alias}", tuple(self.parameters)

    def relabeled_clone(self, change_map: Any) -> "_Selected":
        clone = copy(self)
        clone.table_alias = change_map.get(self.table_alias, self.table_alias)
        return clone


def read_from(rows: QuerySet[M], select: str, parameters: Sequence[Any]) -> QuerySet[M]:
    """`select` gives all the table's columns, so scopes, filters and sorting work on its values.

    An annotation could not do this, since it may not take a column's name.
    """
    rows = rows.all()
    alias = rows.query.get_initial_alias()
    table = _Selected(rows.model._meta.db_table, alias)
    table.select, table.parameters = select, parameters
    rows.query.alias_map[alias] = table
    return rows
