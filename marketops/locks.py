"""PostgreSQL advisory locks, and the one order in which everything is locked.

A transaction takes locks in this order, and rows of one table in key order:

1. the caller's idempotency key
2. `CLOCK`, shared by every write and held alone while a sandbox clock steps
3. `REGISTRY`, `INTERVENTION`, `TOKEN_CYCLE`, `OTC` or a participant's `ORDER_ENTRY`, then the
   record that an operation acts on, then its approval, then `LINKS` or `ALLOCATION_FILE`
4. listings, market protections, orders, give-ups, blocks, allocations and their obligations
5. `POSITIONS`, which covers every position, holding and asset lock. A record whose `lock_first`
   names it is locked under it. Then `TOKENS`, which the matching loop takes alone to free tokens
6. `NETTING`, then instructions and net balances
7. holdings, then cash balances (the ledger's trigger does this)
8. `WATCH`, over the accounts that may fail to deliver

`SWEEP`, `SEAT`, `PARTITION`, `MIGRATION`, `IMPORT_JOB` and `WEBHOOK` belong to a connection and are
taken outside transactions. `FEED` is taken alone, in a transaction of its own.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from enum import IntEnum
from typing import TypeVar

from django.db import Error, connection, models

from marketops import sql

Row = TypeVar("Row", bound=models.Model)

HOLDERS = """
    (SELECT objid::int AS number, pid FROM pg_locks JOIN pg_database ON pg_database.oid = database
     WHERE locktype = 'advisory' AND classid = %s AND granted AND datname = current_database()) held
"""


class Lock(IntEnum):
    CLOCK = 0x4D4F01
    REGISTRY = 0x4D4F02
    NETTING = 0x4D4F03
    FEED = 0x4D4F04
    SWEEP = 0x4D4F05
    PARTITION = 0x4D4F06
    MIGRATION = 0x4D4F07
    ORDER_ENTRY = 0x4D4F08
    INTERVENTION = 0x4D4F09
    LINKS = 0x4D4F0A
    ALLOCATION_FILE = 0x4D4F0B
    POSITIONS = 0x4D4F0C
    TOKENS = 0x4D4F0D
    TOKEN_CYCLE = 0x4D4F0E
    OTC = 0x4D4F0F
    SEAT = 0x4D4F10
    WATCH = 0x4D4F11
    IMPORT_JOB = 0x4D4F20
    WEBHOOK = 0x4D4F21


def hold(lock: Lock, number: int = 0, *, shared: bool = False) -> None:
    """Wait for the lock and keep it until the transaction ends."""
    if not connection.in_atomic_block:
        raise RuntimeError(f"the {lock.name} lock needs a transaction")
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    sql.execute(f"SELECT {function}(%s, %s)", [lock.value, number])


def row(model: type[Row], key: int) -> Row:
    """The row as it stands, locked until the transaction ends."""
    if first := getattr(model, "lock_first", None):
        hold(first)
    return model._default_manager.select_for_update(no_key=True).get(pk=key)


@contextmanager
def owning(lock: Lock, number: int = 0, *, wait: bool = True) -> Iterator[bool]:
    """Hold the lock across transactions. Without `wait`, yields whether it was free."""
    key = [lock.value, number]
    if wait:
        sql.execute("SELECT pg_advisory_lock(%s, %s)", key)
    owned = wait or bool(sql.value("SELECT pg_try_advisory_lock(%s, %s)", key))
    try:
        yield owned
    finally:
        if owned:
            # A lost connection has freed the lock already.
            with suppress(Error):
                sql.execute("SELECT pg_advisory_unlock(%s, %s)", key)


def held(lock: Lock) -> list[int]:
    """The numbers under which any connection holds the lock."""
    return sql.column(f"SELECT DISTINCT number FROM {HOLDERS} ORDER BY 1", [lock.value])


def is_held(lock: Lock) -> bool:
    return bool(held(lock))


def disconnect_silent(lock: Lock, *, idle: timedelta, at_work: timedelta) -> list[int]:
    """End each holder's connection that has waited too long for its client; give their numbers.

    PostgreSQL's own idle timeouts never fire while it is blocked sending to a hung client.
    """
    statement = f"""
        SELECT number, pg_terminate_backend(pid) FROM {HOLDERS} JOIN pg_stat_activity USING (pid)
        WHERE wait_event_type = 'Client' AND clock_timestamp() - state_change
            > CASE state WHEN 'idle' THEN %s ELSE %s END
    """
    return sql.column(statement, [lock.value, idle, at_work])
