"""Set-based SQL, for the paths where a query per row would be too slow."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import connection, models
from django.db.models.expressions import RawSQL

from marketops.db import bulk_json
from marketops.db.prepared import Prepared

Parameters = Mapping[str, Any] | Sequence[Any] | None

BATCH_ROWS = 20_000
NEXT_IDS = Prepared("SELECT array_agg(nextval(%s::regclass)) FROM generate_series(1, %s::int)")

_answers: ContextVar[dict[tuple[str, str], list[tuple[Any, ...]]]] = ContextVar("answers")


def _sent(statement: str) -> str:
    return statement.call() if isinstance(statement, Prepared) else statement


def execute(statement: str, parameters: Parameters = None) -> int:
    """Run a statement and return the number of rows that it touched."""
    with connection.cursor() as cursor:
        cursor.execute(_sent(statement), parameters)
        return int(cursor.rowcount)


@contextmanager
def reusing_answers() -> Iterator[None]:
    """For a block that writes nothing: a prepared query that it repeats is sent only once."""
    token = _answers.set({})
    try:
        yield
    finally:
        _answers.reset(token)


def is_reusing_answers() -> bool:
    return _answers.get(None) is not None


def rows(statement: str, parameters: Parameters = None) -> list[tuple[Any, ...]]:
    answers = _answers.get(None)
    if answers is None or not isinstance(statement, Prepared):
        return _fetch(statement, parameters)
    if (key := (statement, repr(parameters))) not in answers:
        answers[key] = _fetch(statement, parameters)
    return list(answers[key])


def _fetch(statement: str, parameters: Parameters) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(_sent(statement), parameters)
        found: list[tuple[Any, ...]] = cursor.fetchall()
    return found


def named_rows(statement: str, parameters: Parameters = None) -> list[dict[str, Any]]:
    return [row for batch in named_batches(statement, parameters) for row in batch]


def named_batches(statement: str, parameters: Parameters) -> Iterator[list[dict[str, Any]]]:
    """The driver keeps the rows still to come, in a fraction of the memory that dicts take."""
    with connection.cursor() as cursor:
        cursor.execute(_sent(statement), parameters)
        names = [column.name for column in cursor.description]
        while batch := cursor.fetchmany(BATCH_ROWS):
            yield [dict(zip(names, row, strict=True)) for row in batch]


def column(statement: str, parameters: Parameters = None) -> list[Any]:
    return [row[0] for row in rows(statement, parameters)]


def value(statement: str, parameters: Parameters = None) -> Any:
    found = rows(statement, parameters)
    return found[0][0] if found else None


def records(items: Iterable[Mapping[str, Any] | str]) -> str:
    """Rows as one JSON parameter, for `json_to_recordset` or its kin to unpack."""
    return bulk_json.dumps(list(items), str)


def array(numbers: Iterable[int]) -> str:
    """Integers as one array literal, which is far quicker to send than a list."""
    return "{" + ",".join(map(str, numbers)) + "}"


def among(numbers: Iterable[int]) -> RawSQL:
    """The right side of an `__in` lookup, for lists too long for the ORM to go through."""
    return RawSQL("SELECT unnest(%s::bigint[])", [array(numbers)])


def stage(table: str, columns: str, items: Iterable[Sequence[Any]]) -> int:
    """`COPY` rows into a temporary table that ends with the transaction; return their number."""
    execute(f"DROP TABLE IF EXISTS pg_temp.{table}")
    execute(f"CREATE TEMPORARY TABLE {table} ({columns}) ON COMMIT DROP")
    count = 0
    with connection.cursor() as cursor, cursor.copy(f"COPY {table} FROM STDIN") as copy:
        for item in items:
            copy.write_row(item)
            count += 1
    execute(f"ANALYZE {table}")
    return count


def stage_in_slices(table: str, select: str, pages: int) -> list[dict[str, str]]:
    """Keep a query's rows for the transaction, and give `slice_of` its parameters, in order."""
    execute(f"DROP TABLE IF EXISTS pg_temp.{table}")
    execute(f"CREATE TEMPORARY TABLE {table} ON COMMIT DROP AS {select}", {})
    execute(f"ANALYZE {table}")
    size = value("SELECT relpages FROM pg_class WHERE oid = %s::regclass", [table])
    return [
        {"slice_from": f"({first},0)", "slice_to": f"({first + pages},0)"}
        for first in range(0, size, pages)
    ]


def slice_of(table: str) -> str:
    return f"SELECT * FROM {table} WHERE ctid >= %(slice_from)s::tid AND ctid < %(slice_to)s::tid"


def next_ids(model: type[models.Model], count: int) -> list[int]:
    """Draw primary keys ahead of an insert, so that rows can refer to each other."""
    found = count and value(NEXT_IDS, [f"{model._meta.db_table}_id_seq", count])
    return sorted(found or [])
