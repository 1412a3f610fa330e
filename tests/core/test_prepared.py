from contextlib import suppress

import pytest
from django.db import DataError, connection, transaction

from marketops.db import prepared, sql
from marketops.db.prepared import Prepared


@pytest.mark.parametrize(
    ("text", "parameters", "row"),
    [
        ("SELECT %s::int - %s::int, 7 %% 4", [5, 3], (2, 3)),
        ("SELECT %(a)s::int - %(b)s::int, %(a)s", {"b": 3, "a": 5, "unused": 0}, (2, 5)),
        (
            "SELECT %s::text, '%%s'",
            ["'); DROP TABLE x; -- $1 %s"],
            ("'); DROP TABLE x; -- $1 %s", "%s"),
        ),
        ("SELECT %s::int IS NULL", [None], (True,)),
    ],
)
def test_parameters_mean_what_they_do_in_any_statement(db, text, parameters, row):
    assert sql.rows(Prepared(text), parameters) == [row]


def test_it_outlives_a_rollback(db):
    statement = Prepared("SELECT 6 / %s::int")
    with suppress(DataError), transaction.atomic():
        sql.value(statement, [0])

    assert sql.value(statement, [2]) == 3


def test_a_new_connection_prepares_it_again(db, monkeypatch):
    statement = Prepared("SELECT pg_backend_pid()")
    first = sql.value(statement)
    other = connection.copy()
    for module in (sql, prepared):
        monkeypatch.setattr(module, "connection", other)

    second = sql.value(statement)

    other.close()
    assert second != first


def test_a_plan_does_not_outlast_the_growth_of_its_table(db, monkeypatch):
    statement = Prepared("SELECT id FROM growing WHERE id = 1")
    sql.execute("CREATE TABLE growing AS SELECT 1 AS id; CREATE INDEX ON growing (id)")
    sql.execute("ANALYZE growing")

    def plan():
        return sql.value(f"EXPLAIN {statement.call()}")

    assert "Seq Scan" in plan()
    sql.execute("INSERT INTO growing SELECT generate_series(2, 20000)")
    monkeypatch.setattr(prepared, "PLAN_SECONDS", 0)
    assert "Index" in plan()


def test_triggers_find_their_setting_without_raising(db):
    assert sql.value("SELECT current_setting('pgtrigger.ignore')::text[]") == []


def test_while_answers_are_reused_a_repeated_query_is_sent_once(db):
    sql.execute("CREATE SEQUENCE counter")
    statement = Prepared("SELECT nextval('counter') * %s::int")

    with sql.reusing_answers():
        assert [sql.value(statement, [factor]) for factor in (1, 1, 10)] == [1, 1, 20]
    assert sql.value(statement, [1]) == 3
