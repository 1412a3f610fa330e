"""Set-up that many tests share runs once, by REST. Later tests get the rows that it left."""

from functools import cache, wraps
from itertools import count

from django.apps import apps
from django.db import connection, transaction

from marketops.db import sql

WRITTEN = """
    SELECT relname FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace
      AND 0 < pg_stat_get_xact_tuples_inserted(oid) + pg_stat_get_xact_tuples_updated(oid)
          + pg_stat_get_xact_tuples_deleted(oid)
"""


def cached_setup(prepare):
    """For a function of a market that changes only the database and the market's own callers.

    It is repeated whenever its other arguments or the stored rows differ from every earlier time.
    """
    outcomes = {}

    @wraps(prepare)
    def prepared(*given, **fixtures):
        desk, *arguments = (*given, *fixtures.values())
        market, before = getattr(desk, "market", desk), _stored()
        key = (repr(arguments), *before.items())
        if key in outcomes:
            _put_back(before, outcomes[key][0])
        else:
            prepare(desk, *arguments)
            outcomes[key] = (_stored(), market.house, dict(market.brokers), next(market.serial))
        _rows, market.house, brokers, serial = outcomes[key]
        market.brokers, market.serial = dict(brokers), count(serial)
        return desk

    return prepared


def _stored():
    """The rows of every table, bar those that are empty or as they were when the test began."""
    tables = _tables()
    if connection.in_atomic_block:
        tables = tables.intersection(sql.column(WRITTEN))
    parts = [f"SELECT '{table}', array_agg(each)::text FROM {table} each" for table in tables]
    found = sql.rows(" UNION ALL ".join(parts)) if parts else []
    return {table: rows for table, rows in sorted(found) if rows}


@cache
def _tables():
    return {
        model._meta.db_table
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed and not model.__module__.startswith("django.")
    }


@transaction.atomic
def _put_back(before, after):
    # The rows that triggers would add are among those put back.
    sql.execute("SET LOCAL session_replication_role = replica")
    for table in {*before, *after}:
        if (rows := after.get(table)) != before.get(table):
            sql.execute(
                f"DELETE FROM {table}; INSERT INTO {table} SELECT * FROM unnest(%s::{table}[])",
                [rows],
            )
    sql.execute("SET LOCAL session_replication_role TO DEFAULT")
