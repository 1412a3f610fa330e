"""What must always hold. Each area declares its checks in an `invariants` module."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from itertools import groupby, islice

from django.apps import apps
from django.db import connection, models, transaction

from marketops.db import sql
from marketops.db.prepared import Prepared

Check = Callable[[], Iterable[str]]

BREACHES_SHOWN_MAX = 100
CHECKS: dict[str, Check] = {}
_IN_SQL: set[str] = set()


def invariant(name: str) -> Callable[[Check], Check]:
    """Register a function that yields one sentence for each breach."""

    def register(check: Check) -> Check:
        CHECKS[name] = check
        return check

    return register


def sql_invariant(name: str, sentence: str, query: str) -> None:
    """Register a query that selects breaches; its columns fill the sentence's `{}`."""
    statement = _prepared(query)
    _IN_SQL.add(name)

    @invariant(name)
    def check() -> list[str]:
        return [sentence.format(*row) for row in sql.rows(statement)]


def _prepared(query: str) -> Prepared:
    """On small tables, planning a check takes many times as long as running it."""
    return Prepared(f"{query} LIMIT {BREACHES_SHOWN_MAX}".replace("%", "%%"))


def run() -> dict[str, list[str]]:
    """The breaches of each invariant, all seen at one instant of a running market."""
    breaches: dict[str, list[str]] = {}
    with _one_snapshot():
        for in_sql, names in groupby(CHECKS, _IN_SQL.__contains__):
            with _reading_whole_tables() if in_sql else nullcontext():
                for name in names:
                    breaches[name] = list(islice(CHECKS[name](), BREACHES_SHOWN_MAX))
    return breaches


@contextmanager
def _one_snapshot() -> Iterator[None]:
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            sql.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


@contextmanager
def _reading_whole_tables() -> Iterator[None]:
    """On stale statistics the planner would choose to read one table once per row of another."""
    sql.execute("SET LOCAL enable_nestloop = off")
    yield
    sql.execute("SET LOCAL enable_nestloop TO DEFAULT")


@invariant("every reference leads to a row")
@_reading_whole_tables()
def _strays() -> list[str]:
    return [f"{kind} {key} names a missing {name}" for kind, key, name in sql.rows(_strays_query())]


@cache
def _strays_query() -> Prepared:
    parts = (
        f"""SELECT '{model._meta.model_name}', {model._meta.pk.column}::text, '{field.name}'
        FROM {model._meta.db_table} naming WHERE {field.column} IS NOT NULL AND NOT EXISTS (
            SELECT FROM {field.related_model._meta.db_table}
            WHERE {field.target_field.column} = naming.{field.column})"""
        for model in apps.get_models()
        for field in model._meta.fields
        if isinstance(field, models.ForeignKey) and not getattr(field, "db_constraint", True)
    )
    return _prepared(" UNION ALL ".join(parts))
