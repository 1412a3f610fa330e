"""Figures that Python works out, as columns of a list."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from django.db import models
from django.db.models import Expression, Func, Value
from django.db.models.expressions import Combinable
from django.db.models.functions import Cast, Coalesce


def looked_up(
    key: Combinable, figures: Mapping[Any, Any], column: "models.Field[Any, Any]"
) -> Expression:
    """Each row's figure, or zero. The database is given them all, so it can filter and sort."""
    table = Value(json.dumps(figures, default=str))
    found = Func(
        Cast(table, models.JSONField()),
        Cast(key, models.TextField()),
        function="jsonb_extract_path_text",
        output_field=models.TextField(),
    )
    return Cast(Coalesce(found, Value("0"), output_field=models.TextField()), column)


class WorkedOut(models.JSONField):
    """An annotation whose JSON passes through a function as each row is read."""

    def __init__(self, work_out: Callable[[Any], Any]) -> None:
        super().__init__()
        self.work_out = work_out

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        given = super().from_db_value(value, expression, connection)
        return None if given is None else self.work_out(given)
