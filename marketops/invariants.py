"""What must always hold. Each area declares its checks in an `invariants` module."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice

from django.apps import apps
from django.db import connection, models, transaction

from marketops import sql

Check = Callable[[], Iterable[str]]

BREACHES_SHOWN_MAX = 100
CHECKS: dict[str, Check] = {}


def invariant(name: str) -> Callable[[Check], Check]:
    """Register a function that yields one sentence for each breach."""

    def register(check: Check) -> Check:
        CHECKS[name] = check
        return check

    return register


def sql_invariant(name: str, sentence: str, query: str) -> None:
    """Register a query that selects breaches; its columns fill the sentence's `{}`."""

    @invariant(name)
    @_reading_whole_tables()
    def check() -> list[str]:
        return [sentence.format(*row) for row in sql.rows(f"{query} LIMIT {BREACHES_SHOWN_MAX}")]


def run() -> dict[str, list[str]]:
    """The breaches of each invariant, all seen at one instant of a running market."""
    with _one_snapshot():
        return {name: list(islice(check(), BREACHES_SHOWN_MAX)) for name, check in CHECKS.items()}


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
def _strays_query() -> str:
    parts = (
        f"""SELECT '{model._meta.model_name}', {model._meta.pk.column}::text, '{field.name}'
        FROM {model._meta.db_table} naming WHERE {field.column} IS NOT NULL AND NOT EXISTS (
            SELECT FROM {field.related_model._meta.db_table}
            WHERE {field.target_field.column} = naming.{field.column})"""
        for model in apps.get_models()
        for field in model._meta.fields
        if isinstance(field, models.ForeignKey) and not getattr(field, "db_constraint", True)
    )
    return f"{' UNION ALL '.join(parts)} LIMIT {BREACHES_SHOWN_MAX}"
