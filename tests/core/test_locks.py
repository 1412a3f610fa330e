from datetime import timedelta

import psycopg
import pytest
from django.db import connection

from marketops.db import locks, sql
from marketops.db.locks import Lock
from tests.support.stack import eventually

NONE, AGES = timedelta(0), timedelta(hours=1)


@pytest.fixture
def holder(db):
    """Another connection, in seat 7."""
    with psycopg.connect(**connection.get_connection_params(), autocommit=True) as other:
        other.execute("SELECT pg_advisory_lock(%s, 7)", [Lock.SEAT.value])
        yield other
        other.close()
    eventually(lambda: not locks.is_held(Lock.SEAT))


def disconnect(lock=Lock.SEAT, **limits):
    sql.execute("SELECT pg_stat_clear_snapshot()")
    return locks.disconnect_silent(lock, **limits)


def waits_for(other):
    sql.execute("SELECT pg_stat_clear_snapshot()")
    event = "SELECT wait_event FROM pg_stat_activity WHERE pid = %s"
    return sql.value(event, [other.info.backend_pid])


def test_an_idle_holder_loses_its_lock_once_past_the_idle_limit(holder):
    assert disconnect(idle=AGES, at_work=NONE) == []
    assert disconnect(Lock.SWEEP, idle=NONE, at_work=NONE) == []
    assert locks.held(Lock.SEAT) == [7]

    assert eventually(lambda: disconnect(idle=NONE, at_work=AGES)) == [7]

    eventually(lambda: not locks.is_held(Lock.SEAT))


def test_a_holder_within_a_transaction_has_the_other_limit(holder):
    holder.execute("BEGIN")

    assert disconnect(idle=NONE, at_work=AGES) == []
    assert eventually(lambda: disconnect(idle=AGES, at_work=NONE)) == [7]


def test_a_holder_that_waits_for_the_database_is_not_silent(holder):
    holder.pgconn.send_query(b"SELECT pg_sleep(60)")
    eventually(lambda: waits_for(holder) == "PgSleep")

    assert disconnect(idle=NONE, at_work=NONE) == []
    holder.cancel()


def test_both_ends_are_told_to_give_up_a_lost_machine(db):
    names = {"keepalives_idle", "keepalives_interval", "keepalives_count", "user_timeout"}
    servers = "SELECT substr(name, 5) FROM pg_settings WHERE name ^@ 'tcp_' AND source = 'session'"

    assert set(sql.column(servers)) == names
    assert {
        each.removeprefix("tcp_") for each in connection.connection.info.get_parameters()
    } > names
