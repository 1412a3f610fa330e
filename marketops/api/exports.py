"""Any list as a CSV file."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from rest_framework import serializers

from marketops.api.outputs import ShownOnce
from marketops.api.resources import Resource

ROWS_AT_A_TIME = 2000
# A spreadsheet would run a cell that begins with one of these.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_csv(resource: Resource, rows: QuerySet[Any]) -> StreamingHttpResponse:
    headers = {"Content-Disposition": f'attachment; filename="{resource.path}.csv"'}
    return StreamingHttpResponse(
        _chunks(resource, rows.order_by("pk")), "text/csv; charset=utf-8", headers=headers
    )


def _chunks(resource: Resource, rows: QuerySet[Any]) -> Iterator[str]:
    fields = {
        name: each
        for name, each in resource.presenter.fields.items()
        if not isinstance(each, ShownOnce)
    }
    numeric = {name for name, each in fields.items() if isinstance(each, serializers.DecimalField)}
    # The mark tells Excel that the file is UTF-8.
    yield "\ufeff" + _lines([fields])
    last = 0
    while chunk := list(rows.filter(pk__gt=last)[:ROWS_AT_A_TIME]):
        shown = map(resource.present, chunk)
        yield _lines(
            (row[name] if name in numeric else _cell(row[name]) for name in fields) for row in shown
        )
        last = chunk[-1].pk


def _cell(value: object) -> object:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def _lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()
